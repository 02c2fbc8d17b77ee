// The live view's banner. It says how old the figures are, and is green only while they are known to be current.

import { button, byId, html, setChildren } from "../dom.js";
import { durationText } from "../words.js";

const SILENT_AFTER_MS = 10_000; // a service that is well answers each poll in less than half of this
const LATE_AFTER_INTERVALS = 3;
const LATE_AFTER_MS = 5000;
const NO_ANSWER = "Not up to date: the service does not answer.";

export class LiveBanner {
  element = html("section", { class: "live", role: "status" });
  #age = html("span", { "aria-hidden": "true" }); // read aloud every second, it would drown all else
  #state = html("b", {});
  #toKey = button("Enter a key", () => byId("key").focus(), { hidden: true });
  #trends;
  #job = null;
  #createdAt = null;
  #heardAt = Date.now();
  #problem = null;

  /** `trends` knows how often the jobs of this name come. */
  constructor(name, trends, signal) {
    this.#trends = trends;
    const title = html("span", {}, "Following ", html("q", {}, name));
    setChildren(this.element, html("i", {}), title, this.#age, this.#state, this.#toKey);
    const ticker = setInterval(() => this.#refresh(), 1000);
    signal.addEventListener("abort", () => clearInterval(ticker));
    this.#refresh();
  }

  /** `job` is null if there is no newer one. Its age comes from the service, as this machine's clock may be wrong. */
  heard(job, answeredAt) {
    this.#heardAt = Date.now();
    this.#problem = null;
    if (job) {
      this.#job = job;
      this.#createdAt = answeredAt - 1000 * job.age_s;
    }
    this.#refresh();
  }

  lost(problem) {
    this.#problem = problem;
    this.#refresh();
  }

  #refresh() {
    const ageMs = Date.now() - this.#createdAt;
    const trouble = this.#serviceTrouble() ?? (this.#job && this.#jobTrouble(ageMs));
    const canBeLate = this.#job?.stale_after_s != null || this.#trends.usualIntervalMs != null;
    const doubt = this.#job && !canBeLate ? "It is not known when the next one is due." : "";
    const state = trouble ?? doubt;
    this.#age.textContent = this.#job ? `The newest job was sent ${durationText(ageMs)} ago.` : "";
    if (this.#state.textContent !== state) this.#state.textContent = state;
    this.#toKey.hidden = this.#problem?.status !== 401;
    this.element.classList.toggle("troubled", Boolean(trouble));
    this.element.classList.toggle("current", !trouble && canBeLate);
  }

  #serviceTrouble() {
    if (!this.#problem) return Date.now() - this.#heardAt > SILENT_AFTER_MS ? NO_ANSWER : null;
    const { code, status, detail } = this.#problem;
    if (code === "unreachable") return NO_ANSWER;
    if (status === 401) return "The service wants a valid API key, in the field at the top right.";
    if (status === 404) return "The service has no ended job of this name.";
    return `Not up to date. ${detail}`;
  }

  /** A job's own `stale_after_s` says when it is too old. Without one, the usual interval between the jobs does. */
  #jobTrouble(ageMs) {
    const job = this.#job;
    if (job.status === "failed") return "The newest job failed.";
    if (job.stale_after_s != null) {
      const isStale = job.stale || ageMs > 1000 * job.stale_after_s;
      return isStale ? `Stale: its figures hold for ${durationText(1000 * job.stale_after_s)}.` : null;
    }
    const usualMs = this.#trends.usualIntervalMs;
    if (usualMs == null) return null;
    const sinceEndMs = ageMs - (Date.parse(job.ended_at) - Date.parse(job.created_at));
    const isLate = sinceEndMs > Math.max(LATE_AFTER_INTERVALS * usualMs, LATE_AFTER_MS);
    return isLate ? `Late: a job has come about every ${durationText(usualMs)}.` : null;
  }
}
