// Hosting capacity: the largest plant at each bus, and the limit that ends it.

import { byKey, column } from "../numbers.js";
import { label } from "../words.js";
import { INK, PALETTE } from "./plot.js";
import { barsFor, byBus, rankedBars } from "./shapes.js";

// Each kind of limit keeps its colour in every chart and map.
const LIMITS = ["overload", "overvoltage", "voltage_change", "undervoltage", "fault_level", "unbalance", "max_p_mw"];
const CRITERIA = {
  p_overload_mw: "overload",
  p_voltage_mw: "overvoltage",
  p_voltage_change_mw: "voltage_change",
  p_fault_level_mw: "fault_level",
  p_unbalance_mw: "unbalance",
};

export const limitColour = (kind) => PALETTE[LIMITS.indexOf(kind)] ?? INK;
export const limitingElement = ({ table, element }) => element != null && { table, id: element };

export function hostingCharts({ result: { buses }, elements }, earlier) {
  if (!buses?.some((bus) => "limited_by" in bus)) return null;
  const supplied = buses.filter((bus) => bus.p_mw != null);
  const before = byKey(
    earlier.buses?.filter((bus) => "limited_by" in bus),
    "id",
  );
  const kinds = [...new Set(column(supplied, "limited_by"))].map((kind) => ({
    name: label(kind),
    of: (bus) => (bus.limited_by === kind ? bus.p_mw : null),
    type: "bar",
    marker: { color: limitColour(kind) },
  }));
  const rings = {
    name: "Earlier",
    of: ({ id }) => before.get(id)?.p_mw,
    marker: { symbol: "circle-open", color: INK },
  };
  const capacities = byBus({
    title: "Hosting capacity",
    field: "p_mw",
    buses: supplied,
    elements,
    series: [...kinds, rings],
    order: (bus) => bus.p_mw,
  });
  if (!capacities) return null;
  const layout = { ...capacities.layout, ...barsFor(supplied), showlegend: true };
  return [{ ...capacities, layout, height: 340 }, criteria(supplied, elements), bottlenecks(supplied, elements)];
}

/** With the option `each_criterion`: how far each kind of limit would let the plant grow if it were the only one. */
function criteria(buses, elements) {
  const series = Object.entries(CRITERIA).map(([field, kind]) => ({
    name: label(field.slice("p_".length)),
    of: (bus) => bus[field],
    marker: { color: limitColour(kind) },
  }));
  const order = (bus) => bus.p_mw;
  const chart = byBus({ title: "Capacity by each limit alone", field: "p_mw", buses, elements, series, order });
  return (
    chart.data.length > 0 && { ...chart, layout: { ...chart.layout, yaxis: { rangemode: "tozero" }, showlegend: true } }
  );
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
