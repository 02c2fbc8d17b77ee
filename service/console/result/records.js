// Where and when the extremes of a summary occur: the bus with the lowest voltage, the most loaded branch, and so on.

import { tablesOf } from "../network.js";

// For each figure of a summary: the field of the element that has it, and its column in the table `extremes`.
const RECORDS = {
  vm_min_pu: { field: "vm_pu", extreme: "min" },
  vm_max_pu: { field: "vm_pu", extreme: "max" },
  max_loading_percent: { field: "loading_percent", extreme: "max" },
};
const PEAKS = [...Object.keys(RECORDS), "p_loss_mw"];

/** The label of the first time step that has the summary's `figure`. */
export function stepOfRecord({ summary, steps }, figure) {
  return PEAKS.includes(figure) ? steps?.find((step) => isSame(step[figure], summary[figure]))?.id : null;
}

/** The {table, id, source} of the first element that has the summary's `figure`, if the result's tables tell. */
export function elementOfRecord(result, figure) {
  if (!(figure in RECORDS)) return null;
  const { field, extreme } = RECORDS[figure];
  const isRecord = (value) => isSame(value, result.summary[figure]);
  for (const [source, rows] of tablesOf(result)) {
    let found;
    if (source === "violations") found = rows.find((row) => row.field?.startsWith(field) && isRecord(row.value));
    // The extremes of an N-1 are those after its outages, while its summary is of the base case.
    else if (source === "extremes" && !result.outages)
      found = rows.find((row) => row.field === field && isRecord(row[extreme]));
    else if (field in rows[0] && (field !== "vm_pu" || source === "buses")) {
      found = rows.find((row) => (row[`${field}_abc`] ?? []).concat(row[field]).some(isRecord));
    }
    if (found) return { table: found.table ?? source, id: found.id, source };
  }
  return null;
}

const isSame = (value, record) => value != null && Math.abs(value - record) <= 1e-9 * Math.abs(record);
