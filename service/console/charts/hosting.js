// Hosting capacity: the largest plant at each bus, and the limit that ends it.

import { byKey, column } from "../numbers.js";
import { label } from "../words.js";
import { INK, PALETTE } from "./plot.js";
import { byBus, rankedBars } from "./shapes.js";

// Each kind of limit keeps its colour in every chart and map.
const LIMITS = ["overload", "overvoltage", "voltage_change", "undervoltage", "fault_level", "unbalance", "max_p_mw"];

export const limitColour = (kind) => PALETTE[LIMITS.indexOf(kind)] ?? INK;
export const limitingElement = ({ table, element }) => element != null && { table, id: element };

/** The limit in a few words, such as "Overvoltage at Farm". */
export function limitText({ id, limited_by: kind, table, element }, elements) {
  if (kind === "max_p_mw") return "or more";
  if (element == null || (table === "buses" && element === id)) return label(kind);
  return `${label(kind)} ${table === "buses" ? "at" : "of"} ${elements.name(table, element)}`;
}

export function hostingCharts({ result: { buses }, elements }, earlier) {
  if (!buses?.some((bus) => "limited_by" in bus)) return null;
  const supplied = buses.filter((bus) => bus.p_mw != null);
  const before = byKey(earlier.buses?.filter((bus) => "limited_by" in bus), "id");
  const kinds = [...new Set(column(supplied, "limited_by"))].map((kind) => ({
    name: label(kind),
    of: (bus) => (bus.limited_by === kind ? bus.p_mw : null),
    type: "bar",
    marker: { color: limitColour(kind) },
  }));
  const rings = { name: "Earlier", of: ({ id }) => before.get(id)?.p_mw, marker: { symbol: "circle-open", color: INK } };
  const capacities = byBus({
    title: "Hosting capacity",
    field: "p_mw",
    buses: supplied,
    elements,
    series: [...kinds, rings],
    order: (bus) => bus.p_mw,
  });
  const layout = { ...capacities?.layout, barmode: "overlay", showlegend: true };
  return [capacities && { ...capacities, layout }, bottlenecks(supplied, elements)];
}

/** The limits that hold back the most buses are the first to reinforce. */
function bottlenecks(buses, elements) {
  const byLimit = Map.groupBy(buses.filter(limitingElement), (bus) => `${bus.limited_by} ${bus.table} ${bus.element}`);
  const bars = [...byLimit.values()]
    .sort((a, b) => b.length - a.length)
    .map(([first, ...others]) => ({
      title: elements.title(first.table, first.element),
      element: limitingElement(first),
      value: 1 + others.length,
      colour: limitColour(first.limited_by),
      remark: label(first.limited_by).toLowerCase(),
    }));
  // If every bus has a limit of its own, the chart would only repeat the map.
  if (!(bars[0]?.value > 1)) return null;
  const chart = rankedBars({ title: "Bottlenecks", unit: "buses that each one limits", field: "bus_count", bars });
  chart.layout.xaxis.dtick = Math.ceil(bars[0].value / 6);
  return chart;
}
