// A result's tables as tabs, with what needs attention first.

import { jobPath, send } from "../api.js";
import { isOutOfBand } from "../charts/controls.js";
import { doubtedMeters } from "../charts/estimate.js";
import { button, html, saveFile, setChildren } from "../dom.js";
import { label } from "../words.js";
import { csvFile } from "./csv.js";
import { refusalView } from "./problems.js";
import { described, elementOf } from "./rows.js";
import { Table } from "./table.js";

const CHANGES = "changes";
const FIRST = [CHANGES, "violations", "worst", "exceeded", "moves", "binding", "limits", "measurements", "controls"];
const ARRANGED = { series: withStepTables, measurements: leastPlausibleFirst };
const TAB_STEPS = { ArrowLeft: -1, ArrowRight: 1 };

export class Tables {
  element = html("section", { class: "card tables" });
  #tabs = html("div", { role: "tablist", onkeydown: (event) => this.#onKey(event) });
  #filter = html("input", { type: "search", placeholder: "Filter", "aria-label": "Filter" });
  #csv = button("Download CSV", () => this.#downloadCsv());
  #panel = html("div", { role: "tabpanel" });
  #onPick;
  #study;
  #rows;
  #chosen;
  #table;

  /** `onPick` gets the {table, id} of a row's element, and the row's own table as `source`. */
  constructor(onPick) {
    this.#onPick = onPick;
    this.#filter.oninput = () => this.#table.filter(this.#filter.value);
    const workbook = button("Download workbook", () =>
      this.#download("format=xlsx", this.#study.job.calculation, "xlsx"),
    );
    this.element.append(this.#tabs, html("div", { class: "tools" }, this.#filter, this.#csv, workbook), this.#panel);
  }

  /** `changes` are the rows that differ from an earlier run. */
  show(study, changes, keepsPlace) {
    this.#study = study;
    this.#rows = { ...study.result, [CHANGES]: changes };
    const rank = (name) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);
    const names = Object.keys(this.#rows)
      .filter((name) => name !== "warnings" && this.#rows[name]?.length)
      .sort((a, b) => rank(a) - rank(b));
    this.element.hidden = !names.length;
    // A job that failed has no tables. The tab, the filter and the order wait for the next one.
    if (keepsPlace && !names.length) return;
    const tab = (name) =>
      button([tabTitle(name, study), " ", html("small", {}, this.#rows[name].length)], () => this.#choose(name), {
        role: "tab",
        value: name,
      });
    setChildren(this.#tabs, names.map(tab));
    const stays = keepsPlace && names.includes(this.#chosen);
    if (!stays) this.#filter.value = "";
    if (names.length) this.#choose(stays ? this.#chosen : names[0], stays && this.#table.place);
    else setChildren(this.#panel);
  }

  #choose(name, place) {
    this.#chosen = name;
    for (const tab of this.#tabs.children)
      Object.assign(tab, { ariaSelected: tab.value === name, tabIndex: tab.value === name ? 0 : -1 });
    const { result, elements } = this.#study;
    const rows = ARRANGED[name]?.(result) ?? this.#rows[name];
    const onPick = (row) => this.#onPick({ ...elementOf(name, row, elements), source: name });
    this.#table = new Table(described(name, rows, this.#study), { isFlagged: flagging(this.#study, name), onPick });
    setChildren(this.#panel, this.#table.element);
    this.#table.goTo({ wanted: this.#filter.value, ...place });
  }

  #onKey({ key, target }) {
    if (!(key in TAB_STEPS)) return;
    const tabs = [...this.#tabs.children];
    const next = tabs.at((tabs.indexOf(target) + TAB_STEPS[key]) % tabs.length);
    next.click();
    next.focus();
  }

  /** A comparison is made here, so the service has no file of it. */
  #downloadCsv() {
    if (this.#chosen !== CHANGES) return this.#download(`table=${this.#chosen}&format=csv`, this.#chosen, "csv");
    saveFile(csvFile(described(CHANGES, this.#rows[CHANGES], this.#study)), `changes-${this.#study.job.id}.csv`);
  }

  /** Fetched, since a plain link could not carry the API key. */
  async #download(query, name, suffix) {
    const { id } = this.#study.job;
    const names = this.#study.network ? "&describe=true" : "";
    try {
      saveFile(await (await send(`${jobPath(id)}/result?${query}${names}`)).blob(), `${name}-${id}.${suffix}`);
    } catch (error) {
      this.#panel.prepend(refusalView(error));
    }
  }
}

const tabTitle = (name, { job }) =>
  name === "violations" && job.calculation === "contingency" ? "Violations without an outage" : label(name);

function leastPlausibleFirst({ measurements }) {
  const residual = (row) => row.normalized_residual ?? 0;
  const isRemoved = (row) => row.status === "removed";
  return measurements.toSorted((a, b) => isRemoved(b) - isRemoved(a) || residual(b) - residual(a));
}

function withStepTables({ series, steps }) {
  return series.map((one) => ({
    ...one,
    values: one.values.map((value, index) => ({ step: steps?.[index].id ?? index, [one.field]: value })),
  }));
}

function flagging(study, name) {
  const { violations = [] } = study.result;
  if (["violations", "exceeded"].includes(name)) return () => true;
  const ids = new Set(violations.filter(({ table }) => table === name).map(({ id }) => id));
  if (name === "measurements") for (const { id } of doubtedMeters(study)) ids.add(id);
  const needsAttention = (row) =>
    ids.has(row.id) ||
    [row.secure, row.converged, row.energized, row.observable].includes(false) ||
    isOutOfBand(row) ||
    row.bad_data ||
    row.violation_count > 0 ||
    row.violation_steps > 0;
  // A secure outage may still have the violations of the base case.
  return (row) => !row.secure && needsAttention(row);
}
