// Following a named job. The banner always says how old the figures are, and whether newer ones can be expected.

import { send } from "./api.js";
import { html, setChildren } from "./dom.js";
import { median } from "./numbers.js";
import { durationText } from "./words.js";

const WAIT_S = 25;
const RETRY_MS = 2000;
const REDRAW_MS = 500;
const LATE_AFTER_INTERVALS = 3;
const LATE_AFTER_MS = 5000;
const REMEMBERED_JOBS = 9;

export class LiveBanner {
  element = html("section", { class: "live", role: "status" });
  #age = html("span", { "aria-hidden": "true" }); // read aloud every second, it would drown all else
  #state = html("b", {});
  #job = null;
  #endings = [];
  #trouble = null;
  #clockOffsetMs = 0;

  constructor(name, signal) {
    setChildren(
      this.element,
      html("i", {}),
      html("span", {}, "Following ", html("q", {}, name)),
      this.#age,
      this.#state,
    );
    const ticker = setInterval(() => this.#refresh(), 1000);
    signal.addEventListener("abort", () => clearInterval(ticker));
    this.#refresh();
  }

  /** Ages are by the service's clock, as this machine's may be wrong. The header has whole seconds. */
  heard(answer, job) {
    const offsetMs = Date.parse(answer.headers.get("Date")) - Date.now();
    this.#clockOffsetMs = Math.abs(offsetMs) > 2000 ? offsetMs : 0;
    this.#trouble = null;
    if (job) this.#endings = [...this.#endings, Date.parse((this.#job = job).ended_at)].slice(-REMEMBERED_JOBS);
    this.#refresh();
  }

  lost({ code, detail, status }) {
    const isUnnamed = status === 404;
    this.#trouble = isUnnamed ? "The service has no ended job of this name." : `Not up to date. ${detail}`;
    if (code === "unreachable") this.#trouble = "Not up to date: the service does not answer.";
    this.#refresh();
  }

  #refresh() {
    const ageMs = this.#job && Date.now() + this.#clockOffsetMs - Date.parse(this.#job.ended_at);
    const usualMs = median(this.#endings.slice(1).map((at, index) => at - this.#endings[index]));
    const isLate = ageMs > Math.max(LATE_AFTER_INTERVALS * usualMs, LATE_AFTER_MS);
    const trouble =
      this.#trouble ??
      (this.#job?.status === "failed" ? "The newest job failed." : null) ??
      (isLate ? `Late: a job has come about every ${durationText(usualMs)}.` : "");
    this.#age.textContent = this.#job ? `The newest job ended ${durationText(ageMs)} ago.` : "";
    if (this.#state.textContent !== trouble) this.#state.textContent = trouble;
    this.element.classList.toggle("troubled", Boolean(trouble));
  }
}

/** Calls `onJob` with each new job until `signal` aborts. A job that could not be shown is asked for again. */
export async function follow(name, banner, onJob, signal) {
  let after = null;
  while (!signal.aborted) {
    try {
      const query = after ? `?after=${after}&wait=${WAIT_S}` : "";
      const answer = await send(`v1/latest/${encodeURIComponent(name)}${query}`, { signal });
      const job = answer.status === 204 ? null : await answer.json();
      if (job) await onJob(job);
      banner.heard(answer, job);
      after = job?.id ?? after;
      await pause(REDRAW_MS);
    } catch (error) {
      if (signal.aborted) return;
      if (!error.problem) reportError(error);
      banner.lost(error.problem ?? { detail: error.message });
      await pause(RETRY_MS);
    }
  }
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
