// State estimation: which meters disagree with the rest.

import { largestFirst } from "../numbers.js";
import { label, withUnit } from "../words.js";
import { ALARM, CAUTION, PALETTE } from "./plot.js";
import { rankedBars } from "./shapes.js";

const USUAL_LIMIT = 3;
const COLOURS = { removed: ALARM, suspect: ALARM };

/** A meter that was removed, or that may be the wrong one. Above the limit counts only while the whole test fails. */
export function doubtedMeters({ result: { summary, measurements = [] }, request }) {
  const limit = request.options?.max_normalized_residual ?? USUAL_LIMIT;
  return measurements.filter((row) => row.status in COLOURS || (summary?.bad_data && row.normalized_residual > limit));
}

export function meteredElement({ id }, elements) {
  const row = elements.row("measurements", id);
  return row && { table: row.table, id: String(row.element) };
}

export function estimateCharts({ result: { measurements }, request, elements }) {
  if (!measurements?.length) return null;
  const limit = request.options?.max_normalized_residual ?? USUAL_LIMIT;
  // A removed meter may have no normalized residual, and is then measured by its own deviation.
  const sized = measurements.map((row) => {
    const { std_dev: deviation, field } = elements.row("measurements", row.id) ?? {};
    const ofRemoved =
      row.status === "removed" && deviation && row.residual != null ? Math.abs(row.residual) / deviation : null;
    return { ...row, field, size: row.normalized_residual ?? ofRemoved };
  });
  const bars = largestFirst(sized, "size").map((row) => ({
    title:
      row.status in COLOURS
        ? `${elements.name("measurements", row.id)} (${row.status})`
        : elements.name("measurements", row.id),
    element: meteredElement(row, elements),
    value: row.size,
    colour: COLOURS[row.status] ?? (row.size > limit ? CAUTION : PALETTE[0]),
    limit,
    remark: row.field && `${label(row.field)} is read ${withUnit(row.field, row.residual)} off the estimate`,
  }));
  return rankedBars({ title: "Largest normalized residuals", field: "normalized_residual", bars });
}
