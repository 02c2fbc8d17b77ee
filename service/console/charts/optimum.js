// Optimal flow: prices, the limits that make them differ, and the dispatch.

import { largestFirst } from "../numbers.js";
import { earlierSeries } from "./flows.js";
import { ALARM, CAUTION } from "./plot.js";
import { byBus, inRanges, rankedBars } from "./shapes.js";

export function optimumCharts({ result, elements }, earlier) {
  if (!("cost_per_h" in result.summary)) return null;
  const field = "price_per_mwh";
  const series = [{ name: "Price", of: (bus) => bus[field] }, earlierSeries(earlier.buses, field)];
  return [
    excessChart(result.exceeded ?? [], elements),
    byBus({ title: "Prices", field, buses: result.buses ?? [], elements, series }),
    rankedBars({
      title: "Binding limits",
      unit: "saved per hour, for one unit more",
      field: "shadow_price",
      bars: limitBars(result.binding ?? [], "shadow_price", CAUTION, elements),
    }),
    dispatch(result, elements),
  ];
}

export function excessChart(exceeded, elements) {
  const bars = limitBars(exceeded, "excess", ALARM, elements);
  return rankedBars({
    title: "Limits that cannot be met",
    unit: "excess, in each limit's unit",
    field: "excess",
    bars,
  });
}

function limitBars(rows, field, colour, elements) {
  return largestFirst(rows, field).map(({ table, id, limit, outage, [field]: value }) => ({
    title: `${elements.title(table, id)}: ${limit}`,
    element: { table, id },
    value,
    colour,
    remark: outage != null && `in the outage ${outage}`,
  }));
}

function dispatch(result, elements) {
  const rows = ["generators", "sources"].flatMap((table) =>
    (result[table] ?? []).map(({ id, p_mw }) => {
      const { p_mw: start, p_min_mw: low, p_max_mw: high } = elements.row(table, id) ?? {};
      return { title: elements.title(table, id), element: { table, id }, p_mw, start, low: low ?? 0, high };
    }),
  );
  return inRanges({
    title: "Dispatch",
    field: "p_mw",
    rows: largestFirst(rows, "p_mw"),
    rangeName: "Range",
    startName: "Schedule",
  });
}
