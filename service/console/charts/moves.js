// Transfer capability and redispatch: which machines and phase shifters moved, and the limits that a transfer meets.

import { labelledOutages } from "../network.js";
import { largestFirst } from "../numbers.js";
import { label, withUnit } from "../words.js";
import { ALARM, EARLIER, PALETTE } from "./plot.js";
import { inRanges, rankedBars } from "./shapes.js";

export const [DOWN, UP] = PALETTE;

/** The rows of `moves` for one field, each with its `change`, largest first. */
export function movesOf({ moves = [] }, field) {
  const own = moves.filter((move) => move.field === field);
  return largestFirst(
    own.map((move) => ({ ...move, change: move.after - move.before })),
    "change",
  );
}

/** The limits that end a transfer. The other rows of `limits` would come only after them. */
export const endingLimits = ({ limits = [], summary }) =>
  limits.filter((limit) => summary.end === "limit" && limit.transfer_mw <= summary.transfer_mw + 1e-6);

export function moveCharts(study) {
  const { result, elements } = study;
  const machines = movesOf(result, "p_mw").map(({ table, id, before, after, change }) => ({
    title: elements.title(table, id),
    element: { table, id },
    value: change,
    colour: change > 0 ? UP : DOWN,
    remark: `from ${withUnit("p_mw", before)} to ${withUnit("p_mw", after)}`,
  }));
  const shifters = movesOf(result, "tap_pos").map(({ table, id, before, after }) => {
    const { tap_min: low, tap_max: high } = elements.row(table, id) ?? {};
    return { title: elements.title(table, id), element: { table, id }, start: before, tap_pos: after, low, high };
  });
  return [
    "transfer_mw" in result.summary && transferLimits(study),
    rankedBars({ title: "What moved", unit: "MW up or down", field: "p_mw", bars: machines }),
    inRanges({ title: "Phase shifters that moved", field: "tap_pos", rows: shifters, rangeName: "Range" }),
  ];
}

function transferLimits({ result, request, elements }) {
  const given = labelledOutages(
    request,
    result.limits?.map(({ outage }) => ({ id: outage })),
  );
  const ending = endingLimits(result);
  const bars = (result.limits ?? []).map((row) => {
    const state =
      row.outage == null ? "with no outage" : `after the loss of ${elements.outageTitle(row.outage, given)}`;
    return {
      title: elements.title(row.table, row.id),
      element: { table: row.table, id: row.id },
      value: row.transfer_mw,
      colour: ending.includes(row) ? ALARM : EARLIER,
      remark: `${label(row.limit)}, ${state}`,
      state,
    };
  });
  const [first] = bars;
  const note = ending.length
    ? `${first.title} ends the transfer, ${first.state}`
    : "One side runs out of headroom first";
  return rankedBars({ title: "Limits of the transfer", field: "transfer_mw", bars, note });
}
