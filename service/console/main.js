// The console's entry. The address says what the main view shows, and the form always holds the same network:
//   #network=example/NAME or stored/ID    #job=ID    #job=ID&beside=ID    #live=NAME

import { apiKey, setApiKey, submitJob } from "./api.js";
import { byId, setChildren } from "./dom.js";
import { endedJob, showRecentJobs, studyOf } from "./jobs.js";
import { LiveBanner, follow } from "./live.js";
import { RequestForm } from "./request/form.js";
import { chosenInput, fileInput, networkOf, studyInput } from "./request/inputs.js";
import { refusalView } from "./result/problems.js";
import { StudyView } from "./result/study_view.js";
import { busyView } from "./result/views.js";

const FIRST_CHOICE = "example/load_flow";

const form = new RequestForm((name) => open(() => chosenInput(`example/${name}`), { runs: true }));
const formLoaded = form.load();
const view = new StudyView(form, (job, beside) => go({ job, beside }));
let newestAction;

/** Only the newest action may draw, so a slow answer never replaces what was asked for since. */
async function act(action) {
  newestAction?.abort();
  const { signal } = (newestAction = new AbortController());
  const show = (...views) => {
    signal.throwIfAborted();
    const shown = byId("view").children;
    if (views.length !== shown.length || views.some((each, at) => each !== shown[at])) setChildren(byId("view"), views);
  };
  try {
    await formLoaded;
    await action(show, signal);
  } catch (error) {
    if (!signal.aborted) show(refusalView(error));
  }
}

const hashOf = (address) => `#${new URLSearchParams(Object.entries(address).filter(([, value]) => value))}`;
const go = (address) => (location.hash = hashOf(address));

function open(loadInput, { runs = false, isAddressed = false } = {}) {
  form.setInput(null);
  return act(async (show, signal) => {
    if (!isAddressed) history.pushState(null, "", location.pathname);
    show(busyView("Reading the network"));
    showRecentJobs();
    const input = await loadInput();
    signal.throwIfAborted();
    history.replaceState(null, "", hashOf({ network: input.choice }));
    form.setInput(input);
    if (runs) return run();
    show(view.preview(input));
  });
}

function run() {
  if (!form.input) return;
  // After a refusal it comes back, so that the value can be mended. A live view would be out of date by then.
  const editable = byId("view").querySelector(":scope > .study:not(.live + *)");
  return act(async (show, signal) => {
    show(busyView("Submitting"));
    const { input, files, isWhatIf } = form;
    try {
      const job = await submitJob({ ...form.request(), ...(await networkOf(input)) }, files);
      signal.throwIfAborted();
      go({ job: job.id, beside: isWhatIf && input.jobId });
    } catch (error) {
      if (!signal.aborted) show(refusalView(error), editable);
    }
  });
}

function showJob(id, besideId) {
  form.setInput(null);
  return act(async (show, signal) => {
    show(busyView("Reading the job"));
    const read = async (each) => each && studyOf(await endedJob(each, show));
    const [study, earlier] = [await read(id), await read(besideId).catch((error) => ({ error }))];
    signal.throwIfAborted();
    form.setInput(studyInput(study));
    show(view.study(study, { earlier }));
    showRecentJobs();
  });
}

function showLive(name) {
  form.setInput(null);
  return act((show, signal) => {
    const banner = new LiveBanner(name, signal);
    let isFirst = true;
    const onJob = async (job) => {
      const study = await studyOf(job);
      signal.throwIfAborted();
      if (!form.isEdited) form.setInput(studyInput(study));
      show(banner.element, view.study(study, { keepsPlace: !isFirst }));
      isFirst = false;
    };
    show(banner.element);
    return follow(name, banner, onJob, signal);
  });
}

function showAddressed() {
  const address = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (address.job) return showJob(address.job, address.beside);
  if (address.live) return showLive(address.live);
  return open(() => chosenInput(address.network ?? FIRST_CHOICE), { isAddressed: true });
}

function onSubmit(id, action) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

onSubmit("access", () => {});
onSubmit("request", run);
onSubmit("follow", () => go({ live: byId("followed").value }));
byId("skip").onclick = () => byId("view").focus();
byId("key").value = apiKey();
byId("key").onchange = ({ target }) => {
  setApiKey(target.value);
  form.listNetworks();
  showRecentJobs();
  if (!form.input) showAddressed();
};
byId("network").onchange = ({ target: { value } }) => open(() => chosenInput(value));
byId("file").onchange = ({ target }) => {
  const [file] = target.files;
  if (file) open(() => fileInput(file));
  target.value = ""; // so that the same file can be chosen again once it is mended
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  const [file] = event.dataTransfer.files;
  if (!file || ["profiles", "scan"].includes(event.target.id)) return;
  event.preventDefault();
  open(() => fileInput(file));
};
document.onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  else if (event.key === "/" && !event.target.matches("input, textarea, select")) byId("find")?.focus();
  else return;
  event.preventDefault();
};
window.onhashchange = showAddressed;

showRecentJobs();
showAddressed();
