// A network as a job calculated it, and its elements by table and id.

import { label } from "./words.js";

export const SIDES = {
  lines: ["from", "to"],
  branches: ["from", "to"],
  switches: ["from", "to"],
  dc_links: ["from", "to"],
  transformers: ["hv", "lv"],
  transformers3w: ["hv", "mv", "lv"],
  transformers1p: ["hv", "mv", "lv"],
};
export const DEVICES = ["sources", "generators", "loads", "motors", "shunts"];

const SINGULARS = {
  buses: "Bus",
  branches: "Branch",
  switches: "Switch",
  transformers3w: "Transformer",
  transformers1p: "Transformer",
};
// Ids made by a program, as in CGMES, tell a person nothing.
const LONGEST_SHOWN_ID = 20;

export const keyOf = ({ table, id }) => `${table}/${id}`;
export const kindOf = (table) => SINGULARS[table] ?? label(table).replace(/s$/, "");
export const tablesOf = (network) =>
  Object.entries(network).filter(([name, rows]) => name !== "meta" && Array.isArray(rows) && rows.length);

/** As the service does it: `additions` are put in, then `updates` applied, in which null removes a field. */
export function changed(network, { additions, updates }) {
  const result = { ...network };
  for (const [table, rows] of tablesOf(additions ?? {})) result[table] = [...(result[table] ?? []), ...rows];
  for (const [table, rows] of tablesOf(updates ?? {})) {
    const byId = new Map(rows.map((row) => [String(row.id), row]));
    result[table] = result[table]?.map((row) =>
      byId.has(String(row.id)) ? { ...row, ...byId.get(String(row.id)) } : row,
    );
  }
  return result;
}

export class Elements {
  #network;
  #byTable = new Map();

  /** Without a network, elements go by their ids. */
  constructor(network) {
    this.#network = network ?? {};
  }

  row(table, id) {
    if (!this.#byTable.has(table)) {
      const rows = Array.isArray(this.#network[table]) ? this.#network[table] : [];
      this.#byTable.set(table, new Map(rows.map((row) => [String(row.id), row])));
    }
    return this.#byTable.get(table).get(String(id));
  }

  /** The tables that have a row with this id. */
  tablesWith(id) {
    return Object.keys(this.#network).filter((table) => table !== "meta" && this.row(table, id));
  }

  /** The name, with the id too where that is short and says something else. */
  name(table, id) {
    const name = this.row(table, id)?.name?.trim();
    if (!name || name === String(id)) return String(id);
    return String(id).length > LONGEST_SHOWN_ID || name.includes(id) ? name : `${name} (${id})`;
  }

  /** With its kind, since a line and a transformer may share an id. A branch that is only a number gets its buses. */
  title(table, id) {
    const [name, row] = [this.name(table, id), this.row(table, id)];
    const ends =
      row && /^\d+$/.test(name) && SIDES[table]?.map((side) => row[`${side}_bus`]).filter((bus) => bus != null);
    return `${kindOf(table)} ${name}${ends ? ` (${ends.join("–")})` : ""}`;
  }

  /** The names of an element's buses, by field. */
  buses(table, id) {
    const row = this.row(table, id) ?? {};
    const fields = (SIDES[table]?.map((side) => `${side}_bus`) ?? ["bus"]).filter((field) => row[field] != null);
    return Object.fromEntries(fields.map((field) => [field, this.name("buses", row[field])]));
  }

  /** What stands for an element on the diagram: the members of an interface, or else the element itself. */
  drawnAs({ table, id }) {
    if (table !== "interfaces") return [{ table, id }];
    return (this.row(table, id)?.members ?? []).map((member) => ({ table: member.table, id: String(member.element) }));
  }

  /** What an outage takes out. One that is not among the `given` is an element's id, or `table/id`. */
  outage(id, given) {
    const listed = given?.find((outage) => String(outage.id) === id);
    if (listed && !listed.among) return tablesOf(listed).flatMap(([table, ids]) => ids.map((each) => ({ table, id: String(each) })));
    const [prefix, ...rest] = id.split("/");
    const tables = listed?.among ?? Object.keys(SIDES).filter((table) => table !== "switches");
    const candidates = tables.map((table) => ({ table, id }));
    const found = [{ table: prefix, id: rest.join("/") }, ...candidates].filter((each) =>
      this.row(each.table, each.id),
    );
    const inService = ({ table, id }) => this.row(table, id).in_service !== false;
    return found.filter(inService).slice(0, 1);
  }

  outageTitle(id, given) {
    const [only] = this.outage(id, given);
    const isOfOneElement = !given?.length || given.some((outage) => outage.id === id && outage.among);
    return only && isOfOneElement ? this.title(only.table, only.id) : id;
  }
}

/**
 * The outages whose id is only a label. Of those from a file, the console does not know what they take out.
 * A single outage has `among`, the tables in which its id is to be sought, since a machine may have a branch's id.
 */
export function labelledOutages({ options }, outages = []) {
  const among = options?.outage_list ? undefined : options?.single_outages?.tables;
  if (!options?.outage_list && !among) return options?.outages;
  return [...(options.outages ?? []), ...outages.map(({ id }) => (among ? { id, among } : { id }))];
}
