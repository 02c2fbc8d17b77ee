// The rows of a result's tables: which element each is about, and its name and buses.

import { remedyCase } from "../charts/remedies.js";

// Their rows are of buses. In a hosting capacity map, a row's `table` is that of the limit that the bus meets.
const OF_BUSES = ["buses", "faults", "weakest_buses", "worst_buses", "voltage_factors", "loss_factors", "curve"];

const subjectOf = (name, row) =>
  OF_BUSES.includes(name) ? { table: "buses", id: row.id ?? row.bus } : { table: row.table ?? name, id: row.id };

/** What a click on a row shows in the diagram. A meter or a control leads to its element. */
export function elementOf(name, row, elements) {
  if (name === "remedies") return remedyCase(row);
  const { table, id } = subjectOf(name, row);
  const own = elements.row(table, id);
  return own?.element == null
    ? { table: table === "worst" ? "outages" : table, id }
    : { table: own.table, id: String(own.element) };
}

/** Each row with its element's name and buses after its id. */
export function described(name, rows, { elements, request }) {
  const areLabels = request.options?.outages || request.options?.outage_list;
  const isOfOutages = ["outages", "worst"].includes(name) && !areLabels;
  const leading = name === "buses" ? [] : ["rank", "table"];
  return rows.map((row) => {
    const onLine = name === "faults" && request.options?.line_faults?.find(({ id }) => String(id) === row.bus);
    const { table, id } = (isOfOutages && elements.outage(row.id)[0]) || subjectOf(name, row);
    const own = elements.row(table, id) ?? {};
    const head = Object.fromEntries(
      [...leading, "id" in row ? "id" : "bus"].filter((field) => field in row).map((field) => [field, row[field]]),
    );
    const buses = elements.buses(table, id);
    // Rows of several tables would need a column for every kind of end.
    const ends = "table" in row || isOfOutages ? { at: Object.values(buses).join(" – ") || null } : buses;
    const place = own.element == null ? ends : { element: elements.title(own.table, own.element), field: own.field };
    const along = onLine ? `${elements.title("lines", onLine.line)} at ${onLine.at_percent} %` : null;
    return { ...head, name: along ?? (own.name === String(id) ? null : own.name), ...place, ...row };
  });
}
