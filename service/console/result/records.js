// Where and when the extremes of a summary occur: the bus with the lowest voltage, the most loaded branch, and so on.

import { tablesOf } from "../network.js";

// For each figure of a summary: the field of the element that has it, and its column in the table `extremes`.
const RECORDS = {
  vm_min_pu: { field: "vm_pu", extreme: "min" },
  vm_max_pu: { field: "vm_pu", extreme: "max" },
  max_loading_percent: { field: "loading_percent", extreme: "max" },
};
const FAULT_RECORDS = ["ikss_min_ka", "ikss_max_ka"];
const PEAKS = [...Object.keys(RECORDS), "p_loss_mw"];

/** The label of the first time step that has the summary's `figure`. */
export function stepOfRecord({ summary, steps }, figure) {
  return PEAKS.includes(figure) ? steps?.find((step) => isSame(step[figure], summary[figure]))?.id : null;
}

/** The {table, id, source} of the first element that has the summary's `figure`, if the result's tables tell. */
export function elementOfRecord(result, figure) {
  const isRecord = (value) => isSame(value, result.summary[figure]);
  if (FAULT_RECORDS.includes(figure)) {
    const fault = result.faults?.find((row) => isRecord(row.ikss_ka));
    return fault && { table: "buses", id: fault.bus };
  }
  if (!(figure in RECORDS)) return null;
  for (const [source, rows] of tablesOf(result)) {
    // The extremes of an N-1 are those after its outages, while its summary is of the base case.
    if (source === "extremes" && "outage_count" in result.summary) continue;
    const found = rows.find((row) => valuesIn(source, row, RECORDS[figure]).some(isRecord));
    if (found) return { table: found.table ?? source, id: found.id, source };
  }
  return null;
}

/** What a row of the table `source` says of its element's `field`. */
function valuesIn(source, row, { field, extreme }) {
  if (source === "violations") return row.field?.startsWith(field) ? [row.value] : [];
  if (source === "extremes") return row.field === field ? [row[extreme]] : [];
  if (field === "vm_pu" && source !== "buses") return [];
  return row[`${field}_abc`]?.concat(row[field]) ?? [row[field]];
}

const isSame = (value, record) => value != null && Math.abs(value - record) <= 1e-9 * Math.abs(record);
