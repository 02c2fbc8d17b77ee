// Loadability: the voltages as the power grows, with the limits on the way, and the buses that give way first.

import { column, extent } from "../numbers.js";
import { label } from "../words.js";
import { ALARM, EARLIER, INK, plain } from "./plot.js";
import { rankedBars } from "./shapes.js";

const LABEL_HEIGHT = 18;

export function loadabilityCharts({ result, elements }, earlier) {
  const bars = (result.weakest_buses ?? []).map(({ id, share }) => ({
    title: elements.name("buses", id),
    element: { table: "buses", id },
    value: share,
  }));
  return [
    result.curve?.length > 0 && noseCurve(result, earlier.curve ?? [], elements),
    rankedBars({ title: "Weakest buses", unit: "share of the fastest change", field: "share", bars }),
  ];
}

function noseCurve({ summary, curve, limits = [] }, earlierCurve, elements) {
  const traces = (points, style) =>
    [...Map.groupBy(points, ({ bus }) => bus)].map(([bus, own], at) => ({
      name: plain(elements.name("buses", bus)),
      mode: "lines",
      x: column(own, "growth"),
      y: column(own, "vm_pu"),
      ...style(at),
    }));
  const marks = limits.map(({ kind, growth }) => [label(kind), growth, ALARM]);
  if (summary.end !== "limit") marks.push([label(summary.end), summary.growth, INK]);
  const shapes = marks.map(([, growth, color]) => ({
    type: "line",
    x0: growth,
    x1: growth,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color, width: 1, dash: "dash" },
  }));
  const [, farthest] = extent(column(curve, "growth"));
  // Each label has a line of its own, as limits often lie close together.
  const annotations = marks.map(([text, growth, color], index) => ({
    text: `${text} at ${Number(growth.toPrecision(3))}`,
    x: growth,
    yref: "paper",
    y: 0,
    yshift: LABEL_HEIGHT * index,
    xanchor: growth > farthest / 2 ? "right" : "left",
    yanchor: "bottom",
    bgcolor: "rgba(255, 255, 255, 0.85)",
    showarrow: false,
    font: { color, size: 10 },
  }));
  return {
    title: "Voltage as the power grows",
    unit: "p.u.",
    height: 360,
    data: [
      ...traces(earlierCurve, (at) => ({
        name: "Earlier",
        showlegend: !at,
        line: { color: EARLIER, dash: "dot", width: 1 },
      })),
      ...traces(curve, () => ({})),
    ],
    layout: { shapes, annotations, showlegend: true, xaxis: { title: { text: "Growth" }, zeroline: false } },
  };
}
