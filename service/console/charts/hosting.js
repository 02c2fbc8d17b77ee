// Hosting capacity: the largest plant at each bus, with a series for each kind of limit that ends it.

import { byBus } from "./shapes.js";

export function hostingCharts({ result: { buses }, elements }) {
  if (!buses?.some((bus) => "limited_by" in bus)) return null;
  const supplied = buses.filter((bus) => bus.p_mw != null);
  const series = [...new Set(supplied.map((bus) => bus.limited_by))].map((kind) => ({
    name: kind.replaceAll("_", " "),
    of: (bus) => (bus.limited_by === kind ? bus.p_mw : null),
  }));
  const drawn = byBus({ title: "Hosting capacity", field: "p_mw", buses: supplied, elements, series });
  return drawn && { ...drawn, layout: { ...drawn.layout, yaxis: { rangemode: "tozero" } } };
}
