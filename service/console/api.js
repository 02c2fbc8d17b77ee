// The public API. Paths are relative, so the console also works under a proxy's prefix.

const KEY_ITEM = "gridsolve.key";

/** The API's problem document, or one in its shape where there was no such answer. */
export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

export const apiKey = () => sessionStorage.getItem(KEY_ITEM) ?? "";
export const setApiKey = (key) => sessionStorage.setItem(KEY_ITEM, key.trim());

export async function send(path, options = {}) {
  const headers = new Headers(apiKey() ? { Authorization: `Bearer ${apiKey()}` } : {});
  const answer = await fetch(path, { ...options, headers }).catch(() => {
    throw new Refusal({ code: "unreachable", detail: "Check that it is running, and try again." });
  });
  if (answer.ok) return answer;
  const { status } = answer;
  throw new Refusal(await answer.json().catch(() => ({ status, detail: `The answer was HTTP ${status}.` })));
}

export const get = async (path) => (await send(path)).json();
export const post = async (path, body) => (await send(path, { method: "POST", body })).json();

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const networkPath = (id) => `v1/networks/${encodeURIComponent(id)}`;
export const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** `profiles` are CSV files. */
export function submitJob(request, profiles) {
  if (!profiles.length) return post("v1/jobs", JSON.stringify(request));
  const form = new FormData();
  form.append("request", JSON.stringify(request));
  for (const file of profiles) form.append(file.name, file);
  return post("v1/jobs", form);
}
