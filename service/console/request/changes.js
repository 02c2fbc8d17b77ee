// The `additions` and `updates` that the next run will send, as a list from which each can be taken back.

import { button, html, keepingFocus, setChildren } from "../dom.js";
import { Elements, changed, kindOf, tablesOf } from "../network.js";
import { counted, label, withUnit } from "../words.js";

// A scan updates thousands of rows, which are then folded into one line.
const MOST_LISTED = 8;
const NEW_ID = /^New \d+$/;

export class Changes {
  element = html("div", {});
  isEdited = false;
  #parts;
  #network;
  #elements;
  #onTakeBack;
  #unfolded = new Set();

  /** It starts with the changes that `request` makes to `network`. */
  constructor(network, request, onTakeBack) {
    this.#parts = structuredClone({ additions: request.additions ?? {}, updates: request.updates ?? {} });
    this.#network = network;
    this.#elements = new Elements(changed(network, request));
    this.#onTakeBack = onTakeBack;
    this.#show();
  }

  fields() {
    const ifAny = (tables) => (Object.keys(tables).length ? tables : undefined);
    return { additions: ifAny(this.#parts.additions), updates: ifAny(this.#parts.updates) };
  }

  /** The network as the next run will calculate it. */
  network() {
    return changed(this.#network, this.#parts);
  }

  /** An element as the next run will have it, if it will. */
  row(table, id) {
    return new Elements(this.network()).row(table, id);
  }

  /** A value of null removes the field. An added row is changed in place, so that it stays one line of the list. */
  set(table, id, field, value) {
    const isOwn = (row) => String(row.id) === id;
    const added = this.#rows("additions", table).find(isOwn);
    const updated = this.#rows("updates", table).find(isOwn);
    if (added && !updated) {
      if (value === null) delete added[field];
      else added[field] = value;
      this.#put("additions", table, this.#rows("additions", table));
    } else {
      const others = this.#rows("updates", table).filter((row) => !isOwn(row));
      this.#put("updates", table, [...others, { ...updated, id, [field]: value }]);
    }
  }

  /** The id of the row that `add` has put on a bus, for this run or an earlier one. */
  addedAt(table, bus) {
    return this.#rows("additions", table).find((row) => NEW_ID.test(row.id) && String(row.bus) === bus)?.id;
  }

  /** Adds a row on a bus, and returns the id that it was given. */
  add(table, bus) {
    const taken = new Elements(this.network());
    let count = 1;
    while (taken.row(table, `New ${count}`)) count++;
    const id = `New ${count}`;
    this.#put("additions", table, [...this.#rows("additions", table), { id, bus }]);
    return id;
  }

  /** Removes rows from `additions` or from `updates`. An addition takes its updates with it. */
  remove(part, table, ids) {
    const gone = new Set(ids.map(String));
    for (const each of new Set([part, "updates"])) {
      const staying = this.#rows(each, table).filter(({ id }) => !gone.has(String(id)));
      this.#put(each, table, staying);
    }
  }

  /** Takes back every update of a table. */
  clearUpdates(table) {
    this.#put("updates", table, []);
  }

  #rows(part, table) {
    return this.#parts[part][table] ?? [];
  }

  #put(part, table, rows) {
    if (rows.length) this.#parts[part][table] = rows;
    else delete this.#parts[part][table];
    this.isEdited = true;
    keepingFocus(() => this.#show());
  }

  #show() {
    const items = Object.entries(this.#parts).flatMap(([part, tables]) =>
      tablesOf(tables).flatMap(([table, rows]) =>
        rows.length > MOST_LISTED ? this.#foldedItem(part, table, rows) : this.#items(part, table, rows),
      ),
    );
    setChildren(this.element, items.length > 0 && [html("h2", {}, "Changes"), html("ul", {}, items)]);
  }

  #items(part, table, rows) {
    return rows.map((row) => {
      const text = changeText(part, table, row, this.#elements);
      return html("li", {}, text, this.#takeBackButton(text, part, table, [row]));
    });
  }

  /** Its rows are listed only once it is unfolded. */
  #foldedItem(part, table, rows) {
    const key = `${part}/${table}`;
    const text = `${label(table)}: ${counted(rows.length, "row")} in ${part}`;
    const list = html("ul", {}, this.#unfolded.has(key) && this.#items(part, table, rows));
    const fold = html("details", { open: this.#unfolded.has(key) }, html("summary", {}, text), list);
    fold.ontoggle = () => {
      if (fold.open) this.#unfolded.add(key);
      else this.#unfolded.delete(key);
      if (fold.open && !list.children.length) setChildren(list, this.#items(part, table, rows));
    };
    return html("li", {}, fold, this.#takeBackButton(text, part, table, rows));
  }

  #takeBackButton(text, part, table, rows) {
    const takeBack = () => {
      const ids = rows.map(({ id }) => id);
      this.remove(part, table, ids);
      this.#onTakeBack();
    };
    return button("×", takeBack, { "aria-label": `Take back: ${text}` });
  }
}

/** Each addition and update of a request in words, by a key that names its part, its table and its row. */
export function changeTexts(request, elements) {
  const entries = ["additions", "updates"].flatMap((part) =>
    tablesOf(request[part] ?? {}).flatMap(([table, rows]) =>
      rows.map((row) => [`${part}/${table}/${row.id}`, changeText(part, table, row, elements)]),
    ),
  );
  return new Map(entries);
}

function changeText(part, table, { id, ...fields }, elements) {
  const settings = Object.entries(fields).map(([field, value]) => {
    if (field === "in_service") return value === false ? "out of service" : "in service";
    if (field === "closed") return value === false ? "open" : "closed";
    if (field.endsWith("bus")) return `at ${elements.name("buses", value)}`;
    return value === null ? `no ${label(field)}` : `${label(field)} ${withUnit(field, value)}`;
  });
  const subject = part === "additions" ? `+ ${kindOf(table)} ${id}` : elements.title(table, id);
  return `${subject}: ${settings.join(", ")}`;
}
