// Following a named job: asking the service for each new one.

import { send } from "../api.js";

const WAIT_S = 4;
const TIMEOUT_MS = 30_000; // for a poll, including the download of a large result
const RETRY_MS = 2000;
const REDRAW_MS = 500;

/** Calls `onJob` with each new job until `signal` aborts. A job that could not be shown is asked for again. */
export async function follow(name, banner, onJob, signal) {
  let after = null;
  while (!signal.aborted) {
    const pollSignal = AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]);
    try {
      const query = after ? `?after=${after}&wait=${WAIT_S}` : "";
      const answer = await send(`v1/latest/${encodeURIComponent(name)}${query}`, { signal: pollSignal });
      const answeredAt = Date.now();
      const job = answer.status === 204 ? null : await answer.json();
      if (job) await onJob(job);
      banner.heard(job, answeredAt);
      after = job?.id ?? after;
      await pause(REDRAW_MS);
    } catch (error) {
      if (signal.aborted) return;
      if (error.problem) banner.lost(error.problem);
      else if (pollSignal.aborted) banner.lost({ code: "unreachable" });
      else {
        reportError(error);
        banner.lost({ detail: error.message });
      }
      await pause(RETRY_MS);
    }
  }
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
