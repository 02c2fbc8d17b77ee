// One table: sorted by any column, filtered by any text, and shown a page at a time.

import { button, html, setChildren } from "../dom.js";
import { kindOf } from "../network.js";
import { counted, excessText, label, phasesOf, unitOf, valueText, withUnit } from "../words.js";

const PAGE_ROWS = 50;
const LONGEST_ID = 30; // beside a name
const IN_UNIT_OF_FIELD = ["limit", "earlier", "now", "change", "estimate", "residual", "min", "max", "base_value"];
const byText = new Intl.Collator("en", { numeric: true }).compare;
const isTable = (value) => Array.isArray(value) && value[0]?.constructor === Object;

export class Table {
  element = html("div", {});
  #grid = html("div", { class: "scroller" });
  #pager = html("div", { class: "pager" });
  #nested = html("div", { class: "nested" });
  #rows;
  #columns;
  #isFlagged;
  #onPick;
  #order = null;
  #wanted = "";
  #start = 0;

  /** Flagged rows are marked, and come first until a column is sorted. */
  constructor(rows, { isFlagged = () => false, onPick } = {}) {
    this.#rows = [...rows.filter(isFlagged), ...rows.filter((row) => !isFlagged(row))];
    this.#columns = columnsOf(rows);
    this.#isFlagged = isFlagged;
    this.#onPick = onPick;
    this.element.append(this.#grid, this.#pager, this.#nested);
    this.#showPage(0);
  }

  filter(text) {
    this.#wanted = text.trim().toLowerCase();
    this.#showPage(0);
  }

  /** Where the reader is, so that a table of newer figures can `goTo` the same place. */
  get place() {
    const { scrollLeft, scrollTop } = this.#grid;
    return { order: this.#order, start: this.#start, wanted: this.#wanted, scroll: { scrollLeft, scrollTop } };
  }

  goTo({ order = null, start = 0, wanted = "", scroll }) {
    const column = this.#columns.find(({ key }) => key === order?.key);
    if (column) this.#rows.sort((a, b) => compare(sortValue(column, a), sortValue(column, b), order.sign));
    [this.#order, this.#wanted] = [order, wanted.trim().toLowerCase()];
    this.#showPage(start < this.#rows.length ? start : 0);
    Object.assign(this.#grid, scroll);
  }

  #sortBy({ key }) {
    const order = { key, sign: this.#order?.key === key ? -this.#order.sign : 1 };
    this.goTo({ order, wanted: this.#wanted, scroll: { scrollLeft: this.#grid.scrollLeft } });
    this.#grid.querySelector("[aria-sort] button").focus({ preventScroll: true });
  }

  #turnTo(start, buttonIndex) {
    this.#showPage(start);
    const buttons = [...this.#pager.querySelectorAll("button")];
    [buttons[buttonIndex], ...buttons].find(({ disabled }) => !disabled).focus();
  }

  #showPage(start) {
    this.#start = start;
    const matches = (value) => typeof value === "string" && value.toLowerCase().includes(this.#wanted);
    const rows = this.#wanted ? this.#rows.filter((row) => Object.values(row).some(matches)) : this.#rows;
    const end = Math.min(start + PAGE_ROWS, rows.length);
    const head = html(
      "thead",
      {},
      html(
        "tr",
        {},
        this.#columns.map((column) => this.#heading(column)),
      ),
    );
    const body = html(
      "tbody",
      {},
      rows.slice(start, end).map((row) => this.#row(row)),
    );
    setChildren(this.#grid, html("table", {}, head, body));
    setChildren(
      this.#pager,
      !rows.length && "No rows.",
      rows.length > PAGE_ROWS && [
        `${start + 1}–${end} of ${counted(rows.length, "row")}`,
        button("Previous", () => this.#turnTo(start - PAGE_ROWS, 0), { disabled: start === 0 }),
        button("Next", () => this.#turnTo(end, 1), { disabled: end === rows.length }),
      ],
    );
  }

  #heading(column) {
    const sort = this.#order?.key === column.key && (this.#order.sign > 0 ? "ascending" : "descending");
    const words = [column.title, html("small", {}, column.unit)];
    return html(
      "th",
      { class: column.isText && "text", "aria-sort": sort, title: column.field },
      button(words, () => this.#sortBy(column)),
    );
  }

  #row(row) {
    const cells = this.#columns.map((column) =>
      html("td", { class: column.isText && "text" }, this.#cell(column, row)),
    );
    const onclick = () => this.#onPick?.(row);
    const onkeydown = ({ key, target }) => key === "Enter" && target.localName === "tr" && onclick();
    return html(
      "tr",
      { class: this.#isFlagged(row) && "flagged", tabindex: this.#onPick && 0, onclick, onkeydown },
      cells,
    );
  }

  #cell({ field, of }, row) {
    const value = of(row);
    if (field === "id" && row.name && value.length > LONGEST_ID)
      return html("span", { title: value }, `${value.slice(0, 8)}…`);
    if (field === "table" && value) return kindOf(value);
    if (field === "field" && value) return html("span", { title: value }, label(value));
    if (field === "value" && row.limit != null) return excessText(row);
    if (IN_UNIT_OF_FIELD.includes(field) && row.field && typeof value === "number") {
      return (field === "change" && value > 0 ? "+" : "") + withUnit(row.field, value);
    }
    if (!isTable(value)) return valueText(field, value);
    return button(counted(value.length, "row"), () => {
      setChildren(this.#nested, html("h3", {}, `${label(field)}: ${row.id ?? row.bus}`), new Table(value).element);
      this.#nested.scrollIntoView({ block: "nearest" });
    });
  }
}

/** A column for each phase of an `_abc` field, and none for a field that no row has. */
function columnsOf(rows) {
  const fields = Object.keys(rows[0] ?? {}).filter((field) => rows.some((row) => row[field] != null));
  return fields.flatMap((field) => {
    const column = { key: field, field, title: label(field), unit: unitOf(field), of: (row) => row[field] };
    if (!field.endsWith("_abc")) return { ...column, isText: rows.some((row) => typeof row[field] === "string") };
    return phasesOf(field).map((phase, index) => ({
      ...column,
      key: `${field} ${phase}`,
      title: `${column.title} ${phase}`,
      phaseIndex: index,
      of: (row) => row[field]?.[index],
    }));
  });
}

/** The voltage of a dead bus or phase is a gap, so that sorting finds the lowest voltage that is supplied. */
function sortValue({ field, phaseIndex, of }, row) {
  const isDead = row.energized === false || row.energized_abc?.[phaseIndex] === false;
  return isDead && /^v(m|a|ll)_/.test(field) ? null : of(row);
}

/** Gaps come last in either direction. */
function compare(a, b, sign) {
  if (a == null || b == null) return (a == null) - (b == null);
  if (Array.isArray(a)) return sign * (a.length - b.length);
  return sign * (typeof a === "string" || typeof b === "string" ? byText(a, b) : a - b);
}
