// Following one job to its end, and the list of recent ones.

import { get, hasEnded, jobPath, networkPath, post } from "./api.js";
import { byId, html, setChildren } from "./dom.js";
import { busyView, jobView, progressView } from "./result/views.js";
import { label } from "./words.js";

const POLL_S = 0.5;
const LISTED = 12;
const TIME = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" });

/** `show` throws once another view has taken over, which ends the polling. */
export async function followJob(id, curl, show) {
  show(busyView("Reading the job"));
  const poll = () => get(`${jobPath(id)}?wait=${POLL_S}`);
  // A refusal means that the job has just ended, as the next poll will show.
  const progress = progressView(() => post(`${jobPath(id)}/cancel`).catch(() => {}));
  let job = await poll();
  if (!hasEnded(job)) showRecentJobs();
  for (; !hasEnded(job); job = await poll()) {
    progress.update(job);
    if (!progress.element.isConnected) show(progress.element);
  }
  // The network may have been deleted; the result stands without its diagram.
  const network = job.network_id && (await get(networkPath(job.network_id)).catch(() => null));
  show(jobView(job, network, curl));
  showRecentJobs();
}

export async function showRecentJobs() {
  const items = await get(`v1/jobs?limit=${LISTED}`).then(
    ({ jobs }) => (jobs.length ? jobs.map(jobItem) : note("None yet.")),
    ({ problem }) => note(problem?.status === 401 ? "Enter an API key to see them." : "They cannot be read now."),
  );
  setChildren(byId("jobs"), items);
}

const note = (text) => html("li", { class: "quiet" }, text);

function jobItem(job) {
  const href = `#job=${job.id}`;
  const link = html(
    "a",
    { href, "aria-current": href === location.hash && "page" },
    html("span", {}, label(job.calculation)),
    html("span", { class: `status ${job.status}` }, job.status),
    html("time", { class: "quiet" }, TIME.format(new Date(job.created_at))),
  );
  return html("li", {}, link);
}
