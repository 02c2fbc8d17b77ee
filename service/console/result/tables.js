// A result's tables as tabs, with what needs attention first.

import { jobPath, send } from "../api.js";
import { isOutOfBand } from "../charts/controls.js";
import { remedyCase } from "../charts/remedies.js";
import { button, html, saveFile, setChildren } from "../dom.js";
import { label } from "../words.js";
import { refusalView } from "./problems.js";
import { Table } from "./table.js";

const CHANGES = "changes";
const FIRST = [CHANGES, "violations", "worst", "exceeded", "moves", "binding", "limits", "measurements", "controls"];
const TAB_STEPS = { ArrowLeft: -1, ArrowRight: 1 };
// Their rows are of another table's elements.
const OF_BUSES = ["faults", "weakest_buses", "voltage_factors", "loss_factors", "curve"];

export class Tables {
  element = html("section", { class: "card tables" });
  #tabs = html("div", { role: "tablist", onkeydown: (event) => this.#onKey(event) });
  #filter = html("input", { type: "search", placeholder: "Filter", "aria-label": "Filter" });
  #csv = button("Download CSV", () => this.#download(`table=${this.#chosen}&format=csv`, this.#chosen, "csv"));
  #panel = html("div", { role: "tabpanel" });
  #onPick;
  #study;
  #rows;
  #chosen;
  #table;

  /** `onPick` gets the {table, id} of a row's element. */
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
      button([label(name), " ", html("small", {}, this.#rows[name].length)], () => this.#choose(name), {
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
    const rows = name === "series" ? withStepTables(result) : this.#rows[name];
    const onPick = (row) => this.#onPick(elementOf(name, row, elements));
    this.#table = new Table(described(name, rows, this.#study), { isFlagged: flagging(result, name), onPick });
    this.#csv.disabled = name === CHANGES;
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

  /** Fetched, since a plain link could not carry the API key. */
  async #download(query, name, suffix) {
    const { id } = this.#study.job;
    try {
      saveFile(await (await send(`${jobPath(id)}/result?${query}`)).blob(), `${name}-${id}.${suffix}`);
    } catch (error) {
      this.#panel.prepend(refusalView(error));
    }
  }
}

const subjectOf = (name, row) =>
  OF_BUSES.includes(name) ? { table: "buses", id: row.id ?? row.bus } : { table: row.table ?? name, id: row.id };

/** What a click on a row shows in the diagram. A meter or a control leads to its element. */
function elementOf(name, row, elements) {
  if (name === "remedies") return remedyCase(row);
  const { table, id } = subjectOf(name, row);
  const own = elements.row(table, id);
  return own?.element == null
    ? { table: table === "worst" ? "outages" : table, id }
    : { table: own.table, id: String(own.element) };
}

/** Each row with its element's name and buses after its id. */
function described(name, rows, { elements, request }) {
  const areLabels = request.options?.outages || request.options?.outage_list;
  const isOfOutages = ["outages", "worst"].includes(name) && !areLabels;
  return rows.map((row) => {
    const { table, id } = (isOfOutages && elements.outage(row.id)[0]) || subjectOf(name, row);
    const own = elements.row(table, id) ?? {};
    const head = Object.fromEntries(
      ["rank", "table", "id" in row ? "id" : "bus"].filter((field) => field in row).map((field) => [field, row[field]]),
    );
    const buses = elements.buses(table, id);
    // Rows of several tables would need a column for every kind of end.
    const ends = "table" in row || isOfOutages ? { at: Object.values(buses).join(" – ") || null } : buses;
    const place = own.element == null ? ends : { element: elements.title(own.table, own.element), field: own.field };
    return { ...head, name: own.name === String(id) ? null : own.name, ...place, ...row };
  });
}

function withStepTables({ series, steps }) {
  return series.map((one) => ({
    ...one,
    values: one.values.map((value, index) => ({ step: steps?.[index].id ?? index, [one.field]: value })),
  }));
}

function flagging({ violations = [] }, name) {
  if (["violations", "exceeded"].includes(name)) return () => true;
  const ids = new Set(violations.filter(({ table }) => table === name).map(({ id }) => id));
  return (row) =>
    ids.has(row.id) ||
    [row.converged, row.energized, row.observable].includes(false) ||
    ["suspect", "removed"].includes(row.status) ||
    isOutOfBand(row) ||
    row.bad_data ||
    row.violation_count > 0 ||
    row.violation_steps > 0;
}
