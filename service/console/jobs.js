// Reading a job with all that it was calculated from, and the list of recent ones.

import { get, hasEnded, jobPath, post, storedNetwork } from "./api.js";
import { byId, html, setChildren } from "./dom.js";
import { Elements, changed } from "./network.js";
import { progressView } from "./result/views.js";
import { label, shortTime } from "./words.js";

const POLL_S = 0.5;
const LISTED = 12;

/** `show` throws once another view has taken over, which ends the polling. */
export async function endedJob(id, show) {
  const poll = () => get(`${jobPath(id)}?wait=${POLL_S}`);
  // A refusal means that the job has just ended, as the next poll will show.
  const progress = progressView(() => post(`${jobPath(id)}/cancel`).catch(() => {}));
  let job = await poll();
  if (!hasEnded(job)) showRecentJobs();
  for (; !hasEnded(job); job = await poll()) {
    progress.update(job);
    show(progress.element);
  }
  return job;
}

/**
 * A study is {job, result, request, base, network, elements}: `request` is less its network, `base` is that network,
 * and `network` is what was calculated. Where they are no longer kept, the result stands without them.
 */
export async function studyOf(job) {
  const whole = await get(`${jobPath(job.id)}/request`).catch(nullIfGone);
  const { network: inline, network_id: networkId, from_job: fromJob, ...request } = whole ?? {};
  const base = inline ?? (await networkOnService(networkId, fromJob).catch(nullIfGone));
  const network = base && changed(base, request);
  return { job, result: job.result, request, base, network, elements: new Elements(network) };
}

async function networkOnService(networkId, fromJob) {
  if (fromJob) return get(`${jobPath(fromJob)}/network`);
  return networkId ? storedNetwork(networkId) : null;
}

function nullIfGone(error) {
  if (![404, 409, 410].includes(error.problem?.status)) throw error;
  return null;
}

/** Other jobs with a result that may have run on the same network. */
export async function comparableJobs({ id, network_id: networkId }) {
  const { jobs } = await get(`v1/jobs?status=succeeded&limit=200${networkId ? `&network_id=${networkId}` : ""}`);
  return jobs.filter((job) => job.id !== id && job.network_id === networkId);
}

export async function showRecentJobs() {
  try {
    const { jobs } = await get("v1/jobs");
    const names = new Set(jobs.map(({ name }) => name).filter(Boolean));
    setChildren(byId("jobs"), jobs.length ? jobs.slice(0, LISTED).map(jobItem) : note("None yet."));
    setChildren(
      byId("names"),
      [...names].map((name) => new Option(name)),
    );
  } catch ({ problem }) {
    setChildren(
      byId("jobs"),
      note(problem?.status === 401 ? "Enter an API key to see them." : "They cannot be read now."),
    );
  }
}

const note = (text) => html("li", { class: "quiet" }, text);

function jobItem(job) {
  const href = `#job=${job.id}`;
  const link = html(
    "a",
    { href, "aria-current": location.hash.startsWith(href) && "page" },
    html("span", {}, label(job.calculation)),
    html("span", { class: `status ${job.status}` }, job.status),
    html("small", {}, [shortTime(job.created_at), job.name].filter(Boolean).join(" · ")),
  );
  return html("li", {}, link);
}
