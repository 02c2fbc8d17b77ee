// One table: sorted by any column, filtered by id, and shown a page at a time.

import { button, html, setChildren } from "../dom.js";
import { counted, excessText, label, phasesOf, unitOf, valueText, withUnit } from "../words.js";

const PAGE_ROWS = 50;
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

  #sortBy(column) {
    const sign = this.#order?.column === column ? -this.#order.sign : 1;
    this.#order = { column, sign };
    this.#rows.sort((a, b) => compare(column.of(a), column.of(b), sign));
    const { scrollLeft } = this.#grid;
    this.#showPage(0);
    this.#grid.querySelector("[aria-sort] button").focus({ preventScroll: true });
    this.#grid.scrollLeft = scrollLeft;
  }

  #showPage(start) {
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
        button("Previous", () => this.#showPage(start - PAGE_ROWS), { disabled: start === 0 }),
        button("Next", () => this.#showPage(end), { disabled: end === rows.length }),
      ],
    );
  }

  #heading(column) {
    const sort = this.#order?.column === column && (this.#order.sign > 0 ? "ascending" : "descending");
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
    return html("tr", { class: this.#isFlagged(row) && "flagged", onclick: () => this.#onPick?.(row) }, cells);
  }

  #cell({ field, of }, row) {
    const value = of(row);
    if (field === "value") return excessText(row);
    if (field === "limit") return withUnit(row.field, value);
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
    const column = { field, title: label(field), unit: unitOf(field), of: (row) => row[field] };
    if (!field.endsWith("_abc")) return { ...column, isText: rows.some((row) => typeof row[field] === "string") };
    return phasesOf(field).map((phase, index) => ({
      ...column,
      title: `${column.title} ${phase}`,
      of: (row) => row[field]?.[index],
    }));
  });
}

/** Gaps come last in either direction. */
function compare(a, b, sign) {
  if (a == null || b == null) return (a == null) - (b == null);
  if (Array.isArray(a)) return sign * (a.length - b.length);
  return sign * (typeof a === "string" ? byText(a, b) : a - b);
}
