// Short circuits.

import { label } from "../words.js";
import { earlierSeries } from "./flows.js";
import { byBus } from "./shapes.js";

const CURRENTS = ["ikss_ka", "ib_ka", "ip_ka"];
const SYMBOLS = ["circle", "square-open", "triangle-up"];

export function faultCharts({ result: { faults }, elements }, earlier) {
  if (!faults?.some((fault) => "ikss_ka" in fault)) return null;
  const buses = faults.map((fault) => ({ ...fault, id: fault.bus }));
  const chart = (title, fields) => {
    const series = fields.map((field, at) => ({
      name: label(field),
      of: (fault) => fault[field],
      marker: { symbol: SYMBOLS[at] },
    }));
    const drawn = byBus({
      title,
      field: fields[0],
      buses,
      elements,
      series: [...series, earlierSeries(earlier.faults, fields[0], "bus")],
    });
    return drawn && { ...drawn, layout: { ...drawn.layout, yaxis: { rangemode: "tozero" } } };
  };
  return [chart("Fault currents", CURRENTS), chart("Fault level Sk″", ["skss_mva"])];
}
