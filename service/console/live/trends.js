// The recent past of a named job: its main figures over time, and the alarms that it raised and cleared.

import { get } from "../api.js";
import { Charts } from "../charts/plot.js";
import { overTime } from "../charts/shapes.js";
import { card, html, setChildren } from "../dom.js";
import { column, median } from "../numbers.js";
import { elementLink } from "../result/mentions.js";
import { label, shortTime } from "../words.js";

const FIRST_LISTED = 200; // the most that one page of jobs holds
const THEN_LISTED = 20;
const MOST_JOBS = 720;
const MOST_ALARMS = 100;
const JOBS_FOR_INTERVAL = 9;
const CHART_HEIGHT = 150;
const TRENDS = {
  "Voltage trend": ["vm_max_pu", "vm_min_pu"],
  "Loading trend": ["max_loading_percent"],
  "Insecure outages": ["insecure_count"],
};

const createdMs = (job) => Date.parse(job.created_at);

export class Trends {
  element = html("div", { class: "trends" });
  #alarms = html("ol", { class: "alarms", tabindex: 0, "aria-label": "Alarms, newest first" });
  #charts = new Charts();
  #name;
  /** Oldest first, each with its `summary`. Those that the service has removed meanwhile stay. */
  #jobs = [];

  constructor(name, signal) {
    this.#name = encodeURIComponent(name);
    this.element.append(card("Alarms", this.#alarms), this.#charts.element);
    signal.addEventListener("abort", () => this.#charts.show([]));
  }

  /** The median time between the last few jobs. It is undefined until there are two. */
  get usualIntervalMs() {
    const times = this.#jobs.slice(-JOBS_FOR_INTERVAL).map(createdMs);
    return median(times.slice(1).map((time, index) => time - times[index]));
  }

  /** Reads the jobs up to `newest`, including those that came too fast to be shown. */
  async update(newest) {
    let listed = await this.#list(THEN_LISTED);
    const known = new Set(column(this.#jobs, "id"));
    if (listed.length === THEN_LISTED && !listed.some(({ id }) => known.has(id)))
      listed = await this.#list(FIRST_LISTED);
    const answers = listed.filter(
      (job) => ["succeeded", "failed"].includes(job.status) && createdMs(job) <= createdMs(newest),
    );
    const since = createdMs(answers.at(-1) ?? newest);
    const { rows } = await get(`v1/history/${this.#name}?since=${since}`);
    const summaries = new Map(rows.map((row) => [row.job_id, row]));
    const { result, ...head } = newest;
    const jobs = [
      ...this.#jobs,
      ...answers.filter(({ id }) => summaries.has(id)).map((job) => ({ ...job, summary: summaries.get(job.id) })),
      { ...head, summary: result?.summary ?? {} },
    ];
    this.#jobs = [...new Map(jobs.map((job) => [job.id, job])).values()]
      .sort((a, b) => createdMs(a) - createdMs(b))
      .slice(-MOST_JOBS);
  }

  /** `links` has the `elements` that alarms name, and `onPick` for a click on one. */
  show(links) {
    const alarms = this.#jobs.toReversed().flatMap(alarmsOf).slice(0, MOST_ALARMS);
    const items = alarms.map((alarm) => alarmItem(alarm, links));
    setChildren(this.#alarms, items.length ? items : html("li", { class: "quiet" }, "None was raised."));
    this.#charts.show(trendCharts(this.#jobs), { revision: "live" });
  }

  async #list(limit) {
    return (await get(`v1/jobs?name=${this.#name}&limit=${limit}`)).jobs;
  }
}

/** Each is {time, event} with either the violation's {table, id, kind} or a `text`. */
function alarmsOf({ created_at: time, status, error, changes }) {
  if (status === "failed") return [{ time, event: "failed", text: label(error.code) }];
  if (!changes) return [];
  return ["raised", "cleared"].flatMap((event) => {
    const alarms = changes[event].map((violation) => ({ time, event, ...violation }));
    const unlisted = changes[`${event}_count`] - alarms.length;
    return unlisted > 0 ? [{ time, event, text: `${unlisted} besides these` }, ...alarms] : alarms;
  });
}

function alarmItem({ time, event, text, table, id, kind }, links) {
  const title = () => (table === "outages" ? links.elements.outageTitle(id) : links.elements.title(table, id));
  const subject = text ?? [elementLink(title(), { table, id }, links), `: ${label(kind).toLowerCase()}`];
  return html(
    "li",
    { class: event },
    html("small", {}, shortTime(time)),
    html("b", {}, label(event)),
    html("span", {}, subject),
  );
}

/** A failed job is a gap. */
function trendCharts(jobs) {
  const time = { places: column(jobs, "created_at").map(localTime), axis: { type: "date", nticks: 4 } };
  const summaries = column(jobs, "summary");
  return Object.entries(TRENDS).map(([title, fields]) => {
    const lines = fields.map((field) => ({ name: label(field), values: summaries.map((each) => each[field] ?? null) }));
    const chart = overTime({ title, field: fields[0], time, lines });
    return chart && { ...chart, height: CHART_HEIGHT };
  });
}

/** plotly knows no time zones, so it gets the time on this machine's wall clock, in which the page shows all times. */
function localTime(text) {
  const time = new Date(text);
  return new Date(time - 60_000 * time.getTimezoneOffset()).toISOString().slice(0, -1);
}
