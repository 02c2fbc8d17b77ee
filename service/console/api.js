// The public API. Paths are relative, so the console also works under a proxy's prefix.

const KEY_ITEM = "gridsolve.key";

const lastAnswers = new Map();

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

export const get = async (path) => parseJson(await (await send(path)).text());
export const post = async (path, body) => (await send(path, { method: "POST", body })).json();

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const hasEnded = (job) => !["queued", "running"].includes(job.status);

export const storedNetwork = (id) => ofStoredNetwork(id, "");
export const networkDescription = (id) => ofStoredNetwork(id, "/description");

/** An id always means the same network, so the last answer is kept. An alias may move, and is asked for each time. */
async function ofStoredNetwork(id, route) {
  const last = lastAnswers.get(route);
  if (last?.id === id && /^[0-9a-f]{32}$/.test(id)) return last.answer;
  const answer = await get(`v1/networks/${encodeURIComponent(id)}${route}`);
  lastAnswers.set(route, { id, answer });
  return answer;
}

/** `files` are pairs of a part's name and a file. */
export function submitJob(request, files) {
  if (!files.length) return post("v1/jobs", JSON.stringify(request));
  const form = new FormData();
  form.append("request", JSON.stringify(request));
  for (const [name, file] of files) form.append(name, file);
  return post("v1/jobs", form);
}

/** An integer id too long for a float is kept as its text, which means the same to the API. */
export function parseJson(text) {
  if (!/[:,[]\s*-?\d{16,}\s*[,\]}]/.test(text)) return JSON.parse(text); // many times quicker
  const isRounded = (value, source) =>
    typeof value === "number" && /^-?\d+$/.test(source) && !Number.isSafeInteger(value);
  return JSON.parse(text, (_, value, context) => (isRounded(value, context?.source) ? context.source : value));
}
