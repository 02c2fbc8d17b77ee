// The console's entry: ties the request form, the list of jobs and the address to what the main view shows.

import { apiKey, setApiKey, submitJob } from "./api.js";
import { byId, setChildren } from "./dom.js";
import { followJob, showRecentJobs } from "./jobs.js";
import { curlLine } from "./request/curl.js";
import { RequestForm } from "./request/form.js";
import { exampleInput, fileInput, storedId, storedInput } from "./request/inputs.js";
import { refusalView } from "./result/problems.js";
import { busyView, networkView } from "./result/views.js";

const form = new RequestForm();
const formLoaded = form.load();
const curlLines = new Map(); // by job id; the API does not give a job's request back
let newestAction;

/** Only the newest action may draw, so a slow answer never replaces what was asked for since. */
async function act(action) {
  newestAction?.abort();
  const { signal } = (newestAction = new AbortController());
  const show = (...views) => {
    signal.throwIfAborted();
    setChildren(byId("view"), views);
  };
  try {
    await action(show, signal);
  } catch (error) {
    if (!signal.aborted) show(refusalView(error));
  }
}

const linkedJobId = () => new URLSearchParams(location.hash.slice(1)).get("job");

function leaveJob() {
  if (linkedJobId()) history.pushState(null, "", location.pathname);
  showRecentJobs();
}

function open(loadInput) {
  leaveJob();
  form.setInput(null);
  return act(async (show) => {
    show(busyView("Reading the network"));
    const [input] = await Promise.all([loadInput(), formLoaded]);
    show(networkView(input));
    form.setInput(input);
  });
}

function run() {
  leaveJob();
  return act(async (show, signal) => {
    show(busyView("Submitting"));
    const { input, profiles } = form;
    const request = { ...form.request(), network_id: await storedId(input) };
    const job = await submitJob(request, profiles);
    curlLines.set(job.id, curlLine(request, profiles));
    signal.throwIfAborted();
    location.hash = `job=${job.id}`;
  });
}

function showAddressed() {
  const id = linkedJobId();
  return act((show) => (id ? followJob(id, curlLines.get(id), show) : show(form.input && networkView(form.input))));
}

byId("key").value = apiKey();
byId("key").onchange = ({ target }) => {
  setApiKey(target.value);
  form.listNetworks();
  showRecentJobs();
  if (linkedJobId()) showAddressed();
};
byId("access").onsubmit = (event) => event.preventDefault();
byId("request").onsubmit = (event) => {
  event.preventDefault();
  run();
};
byId("network").onchange = ({ target }) => {
  const [kind, name] = target.value.split("/");
  open(() => (kind === "example" ? exampleInput(name) : storedInput(name)));
};
byId("file").onchange = ({ target }) => {
  const [file] = target.files;
  if (file) open(() => fileInput(file));
  target.value = ""; // so that the same file can be chosen again once it is mended
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  const [file] = event.dataTransfer.files;
  if (!file || event.target.id === "profiles") return;
  event.preventDefault();
  open(() => fileInput(file));
};
window.onhashchange = showAddressed;

showRecentJobs();
act(async (_, signal) => {
  const [example] = await Promise.all([exampleInput("load_flow"), formLoaded]);
  signal.throwIfAborted();
  form.setInput(example);
  showAddressed();
});
