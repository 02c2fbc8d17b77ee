// The `additions` and `updates` that the next run will send, as a list from which each can be taken back.

import { button, html, setChildren } from "../dom.js";
import { kindOf, tablesOf } from "../network.js";
import { counted, label, withUnit } from "../words.js";

// A scan updates thousands of rows, which are then one line.
const MOST_LISTED = 8;

export class Changes {
  element = html("div", {});
  isEdited = false;
  #parts;
  #elements;

  constructor({ additions, updates }, elements) {
    this.#parts = structuredClone({ additions: additions ?? {}, updates: updates ?? {} });
    this.#elements = elements;
    this.#show();
  }

  fields() {
    const ifAny = (tables) => (Object.keys(tables).length ? tables : undefined);
    return { additions: ifAny(this.#parts.additions), updates: ifAny(this.#parts.updates) };
  }

  /** The fields that are set for an element. */
  of(table, id) {
    return this.#parts.updates[table]?.find((row) => String(row.id) === id) ?? {};
  }

  /** A value of null removes the field. */
  set(table, id, field, value) {
    const row = { ...this.of(table, id), id, [field]: value };
    const others = (this.#parts.updates[table] ?? []).filter((other) => String(other.id) !== id);
    this.#put("updates", table, [...others, row]);
  }

  /** Adds `row`, if any, in place of the addition `oldId`, if any. Returns the id that it was given. */
  replaceAddition(table, oldId, row) {
    const rows = (this.#parts.additions[table] ?? []).filter(({ id }) => id !== oldId);
    const isTaken = (id) => this.#elements.row(table, id) || rows.some((other) => other.id === id);
    let count = 1;
    while (isTaken(`New ${count}`)) count++;
    this.#put("additions", table, row ? [...rows, { id: `New ${count}`, ...row }] : rows);
    return row && `New ${count}`;
  }

  /** Takes back every update of a table. */
  clearUpdates(table) {
    this.#put("updates", table, []);
  }

  #remove(part, table, rows) {
    const ids = new Set(rows.map(({ id }) => String(id)));
    for (const each of new Set([part, "updates"])) {
      this.#put(
        each,
        table,
        (this.#parts[each][table] ?? []).filter(({ id }) => !ids.has(String(id))),
      );
    }
  }

  #put(part, table, rows) {
    if (rows.length) this.#parts[part][table] = rows;
    else delete this.#parts[part][table];
    this.isEdited = true;
    this.#show();
  }

  #show() {
    const items = Object.entries(this.#parts).flatMap(([part, tables]) =>
      tablesOf(tables).flatMap(([table, rows]) => {
        const item = (text, some) =>
          html(
            "li",
            {},
            text,
            button("×", () => this.#remove(part, table, some), { "aria-label": `Take back: ${text}` }),
          );
        if (rows.length > MOST_LISTED) return item(`${label(table)}: ${counted(rows.length, "row")} in ${part}`, rows);
        return rows.map((row) => item(changeText(part, table, row, this.#elements), [row]));
      }),
    );
    setChildren(this.element, items.length > 0 && [html("h2", {}, "Changes"), html("ul", {}, items)]);
  }
}

export function changeText(part, table, { id, ...fields }, elements) {
  const settings = Object.entries(fields).map(([field, value]) => {
    if (field === "in_service") return value === false ? "out of service" : "in service";
    if (field === "closed") return value === false ? "open" : "closed";
    if (field.endsWith("bus")) return `at ${elements.name("buses", value)}`;
    return value === null ? `no ${label(field)}` : `${label(field)} ${withUnit(field, value)}`;
  });
  const subject = part === "additions" ? `+ ${kindOf(table)} ${id}` : elements.title(table, id);
  return `${subject}: ${settings.join(", ")}`;
}
