// The console's entry. The address says what the main view shows, and the form always holds the same network:
//   #network=example/NAME or stored/ID    #job=ID    #job=ID&beside=ID    #live=NAME

import { apiKey, setApiKey, submitJob } from "./api.js";
import { byId, ensureChildren, keepingFocus } from "./dom.js";
import { endedJob, showRecentJobs, studyOf } from "./jobs.js";
import { LiveBanner } from "./live/banner.js";
import { follow } from "./live/follow.js";
import { Trends } from "./live/trends.js";
import { RequestForm } from "./request/form.js";
import { chosenInput, fileInput, networkOf, studyInput } from "./request/inputs.js";
import { refusalView } from "./result/problems.js";
import { StudyView } from "./result/study_view.js";
import { busyView } from "./result/views.js";

const FIRST_CHOICE = "example/load_flow";

const form = new RequestForm((name) => open(() => chosenInput(`example/${name}`), { runs: true }));
const formLoaded = form.load();
const view = new StudyView(form, compare);
let newestAction;

/** Only the newest action may draw, so a slow answer never replaces what was asked for since. */
async function act(action) {
  newestAction?.abort();
  const { signal } = (newestAction = new AbortController());
  const show = (...views) => {
    signal.throwIfAborted();
    ensureChildren(byId("view"), views);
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
    // The address names only the network. The rest of a dropped request is kept beside it, for a reload.
    const dropped = input.isDropped ? { title: input.title, request: input.request, isDropped: true } : null;
    history.replaceState(dropped, "", hashOf({ network: input.choice }));
    form.setInput(input);
    if (runs) return run();
    show(view.preview(input));
  });
}

function openFile(file) {
  return open(async () => {
    const input = await fileInput(file);
    await form.listNetworks();
    return { ...input, isDropped: true };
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
      const job = await submitJob({ meta: form.meta(), ...form.request(), ...(await networkOf(input)) }, files);
      signal.throwIfAborted();
      go({ job: job.id, beside: isWhatIf && input.jobId });
    } catch (error) {
      if (!signal.aborted) show(refusalView(error, editable && view.links), editable);
    }
  });
}

/** Choosing a comparison leaves the form alone, with the changes that have not run yet. */
function compare(job, beside) {
  history.pushState(null, "", hashOf({ job, beside }));
  return showJob(job, beside, true);
}

function showJob(id, besideId, keepsForm = form.input?.jobId === id) {
  if (!keepsForm) form.setInput(null);
  return act(async (show, signal) => {
    show(busyView("Reading the job"));
    const read = async (each) => each && studyOf(await endedJob(each, show));
    const [study, earlier] = [await read(id), await read(besideId).catch((error) => ({ error }))];
    signal.throwIfAborted();
    if (!keepsForm) form.setInput(studyInput(study));
    show(view.study(study, { earlier }));
    showRecentJobs();
  });
}

function showLive(name) {
  form.setInput(null);
  return act((show, signal) => {
    const trends = new Trends(name, signal);
    const banner = new LiveBanner(name, trends, signal);
    let isFirst = true;
    const onJob = async (job) => {
      const [study] = await Promise.all([studyOf(job), trends.update(job)]);
      signal.throwIfAborted();
      keepingFocus(() => {
        if (!form.isEdited) form.setInput(studyInput(study));
        show(banner.element, view.study(study, { keepsPlace: !isFirst, trends: trends.element }));
        trends.show(view.links);
      });
      isFirst = false;
    };
    show(banner.element);
    showRecentJobs();
    return follow(name, banner, onJob, signal);
  });
}

function showAddressed() {
  const address = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (address.job) return showJob(address.job, address.beside);
  if (address.live) return showLive(address.live);
  const dropped = history.state;
  const loadInput = async () => ({ ...(await chosenInput(address.network ?? FIRST_CHOICE)), ...dropped });
  return open(loadInput, { isAddressed: true });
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
  if (file) openFile(file);
  target.value = ""; // so that the same file can be chosen again once it is mended
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  const [file] = event.dataTransfer.files;
  if (!file || ["profiles", "scan"].includes(event.target.id)) return;
  event.preventDefault();
  openFile(file);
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
