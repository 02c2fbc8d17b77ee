// Reading a job with all that it was calculated from, and the list of recent ones.

import { get, hasEnded, jobPath, networkDescription, post, storedNetwork } from "./api.js";
import { byId, html, setChildren } from "./dom.js";
import { Elements, changed } from "./network.js";
import { progressView } from "./result/views.js";
import { label, networkTitle, shortTime } from "./words.js";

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
 * A study is {job, result, request, base, network, elements, title}: `request` is less its network, `base` is that
 * network, `title` its name, and `network` is what was calculated. Where they are no longer kept, the result stands
 * without them.
 */
export async function studyOf(job) {
  const whole = await get(`${jobPath(job.id)}/request`).catch(nullIfGone);
  const { network: inline, network_id: networkId, from_job: fromJob, ...request } = whole ?? {};
  const base = inline ?? (await networkOnService(networkId, fromJob).catch(nullIfGone));
  const network = base && changed(base, request);
  const description = networkId && (await networkDescription(networkId).catch(nullIfGone));
  const title = networkTitle(description ?? base ?? {});
  return { job, result: job.result, request, base, network, elements: new Elements(network), title };
}

async function networkOnService(networkId, fromJob) {
  if (fromJob) return get(`${jobPath(fromJob)}/network`);
  return networkId ? storedNetwork(networkId) : null;
}

function nullIfGone(error) {
  if (![404, 409, 410].includes(error.problem?.status)) throw error;
  return null;
}

/** Other jobs with a result: any on the `same` stored network, and those of this calculation on `other` networks. */
export async function comparableJobs({ id, calculation, network_id: networkId }) {
  const list = async (query) => (await get(`v1/jobs?status=succeeded&limit=200&${query}`)).jobs;
  const [same, alike] = await Promise.all([
    networkId ? list(`network_id=${networkId}`) : [],
    list(`calculation=${calculation}`),
  ]);
  return {
    same: same.filter((job) => job.id !== id),
    other: alike.filter((job) => job.id !== id && (!networkId || job.network_id !== networkId)),
  };
}

/** What the console noted in the `meta` of a job that it sent: its `network`, and what was `asked` of it. */
export function notesOf({ meta }) {
  const textOf = (value) => (typeof value === "string" ? value : null);
  return { network: textOf(meta?.console?.network), asked: textOf(meta?.console?.asked) };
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
  const { network, asked } = notesOf(job);
  const link = html(
    "a",
    { href, "aria-current": location.hash.startsWith(href) && "page" },
    html("span", {}, label(job.calculation)),
    html("span", { class: `status ${job.status}` }, job.status),
    html("small", {}, [shortTime(job.created_at), job.name, network].filter(Boolean).join(" · ")),
    asked && html("small", { class: "asked", title: asked }, asked),
  );
  return html("li", {}, link);
}
