// What differs between two results, element by element.

import { keyOf } from "../network.js";
import { byKey, extent } from "../numbers.js";
import { PHASES, voltagesByPhase } from "../phases.js";
import { valueText } from "../words.js";

// A change of this size counts as 1 in the ranking. For the others it is a tenth of the column's largest value.
const NOTABLE = {
  vm_pu: 0.01,
  vm_min_pu: 0.01,
  vm_max_pu: 0.01,
  loading_percent: 10,
  max_loading_percent: 10,
  step: 1,
};
const FIGURES = [
  ...Object.keys(NOTABLE),
  ...[
    "p_mw",
    "q_mvar",
    "p_from_mw",
    "p_hv_mw",
    "ikss_ka",
    "ip_ka",
    "ib_ka",
    "price_per_mwh",
    "p_lost_load_mw",
    "severity",
  ],
];
const STATES = ["energized", "observable", "converged", "control", "status"];
const TOTALS = ["violations", "warnings", "worst", "areas", "zones", "voltage_levels", "series", "extremes", "trace"];
const NEGLIGIBLE = 1e-4;
// A column whose values are all smaller than this holds only rounding noise.
const LEAST_NOTABLE = 1e-3;

/** Rows of {table, id, phase, field, earlier, now, change}, the largest change first. */
export function changedRows(result, earlier) {
  const tables = Object.keys(result).filter(
    (table) => !TOTALS.includes(table) && result[table]?.length && earlier[table]?.length,
  );
  return tables
    .flatMap((table) => changesIn(table, result[table], earlier[table]))
    .sort((a, b) => b.weight - a.weight)
    .map(({ weight: _, ...row }) => row);
}

function changesIn(table, rows, earlierRows) {
  const key = table === "faults" ? "bus" : "id";
  if (!(key in rows[0]) || "table" in rows[0]) return [];
  const before = byKey(earlierRows, key);
  // A bus's power only repeats that of its loads and generators.
  const fields = [...STATES, ...FIGURES].filter(
    (field) => field in rows[0] && field in earlierRows[0] && !(table === "buses" && /^[pq]_/.test(field)),
  );
  return fields.flatMap((field) => {
    const [, largest] = extent([...rows, ...earlierRows].map((row) => Math.abs(row[field])));
    const notable = NOTABLE[field] ?? Math.max(largest / 10, LEAST_NOTABLE);
    const weightOf = ({ earlier, now, change }) => {
      if (change !== null) return Math.abs(change) / notable;
      if (now === earlier) return 0;
      return STATES.includes(field) ? 1e6 : 1;
    };
    return rows.flatMap((row) =>
      pairsOf(field, row, before.get(row[key])).flatMap(({ phase, earlier, now }) => {
        const change = typeof now === "number" && typeof earlier === "number" ? now - earlier : null;
        const weight = weightOf({ earlier, now, change });
        if (weight <= NEGLIGIBLE || valueText(field, now) === valueText(field, earlier)) return [];
        const element = { table: table === "faults" ? "buses" : table, id: row[key], phase };
        const isMain = field in NOTABLE || change === null;
        return { ...element, field, earlier, now, change, weight: isMain ? weight : weight / 10 };
      }),
    );
  });
}

/**
 * The values of a field to compare, as {phase, earlier, now}. The voltages of an unbalanced flow go by phase, since
 * the positive sequence hides most of what happens on one phase.
 */
export function pairsOf(field, row, earlierRow) {
  if (field !== "vm_pu" || !(row.vm_pu_abc || earlierRow?.vm_pu_abc)) {
    return [{ phase: null, earlier: earlierRow?.[field] ?? null, now: row[field] }];
  }
  const [earlier, now] = [voltagesByPhase(earlierRow), voltagesByPhase(row)];
  return PHASES.map((phase, index) => ({ phase, earlier: earlier[index], now: now[index] }));
}

/** The violations of `result` that `other` does not have. */
export function violationsOnlyIn(result, other) {
  const identity = (violation) => `${violation.kind} ${keyOf(violation)}`;
  const known = new Set(other.violations?.map(identity));
  return other.violations ? (result.violations ?? []).filter((violation) => !known.has(identity(violation))) : [];
}
