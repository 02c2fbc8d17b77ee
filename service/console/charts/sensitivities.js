// Sensitivities, as tables of colour with the strongest rows and columns.

import { keyOf } from "../network.js";
import { largestFirst } from "../numbers.js";
import { unitOf, withUnit } from "../words.js";
import { plain } from "./plot.js";
import { namedAxis, rankedBars } from "./shapes.js";

const MOST_PLACES = 16;
const COLOURS = [
  [0, "#3136aa"],
  [0.25, "#7db7e6"],
  [0.5, "#f7f7f7"],
  [0.75, "#f2be62"],
  [1, "#a05216"],
];

export function sensitivityCharts({ result, request, elements }) {
  const {
    flow_factors: flows = [],
    voltage_factors: voltages = [],
    outage_factors: outages = [],
    loss_factors: losses = [],
  } = result;
  const injection = { of: ({ bus }) => bus, title: (bus) => elements.name("buses", bus), axis: "Power put in at" };
  const outage = {
    of: (row) => row.outage,
    title: (id) => elements.outageTitle(id, request.options?.outages),
    axis: "Outage of",
  };
  const bars = largestFirst(losses, "p_loss_mw_per_mw").map(({ bus, p_loss_mw_per_mw: value }) => ({
    title: elements.name("buses", bus),
    element: { table: "buses", id: bus },
    value,
  }));
  return [
    heatMap("Flow factors (PTDF)", "p_mw_per_mw", flows, injection, elements),
    heatMap(
      "Voltage factors",
      voltages.some((row) => row.vm_pu_per_mvar) ? "vm_pu_per_mvar" : "vm_pu_per_mw", // a held voltage ignores Mvar
      voltages.map((row) => ({ ...row, table: "buses" })),
      injection,
      elements,
    ),
    heatMap("Outage factors (LODF)", "p_mw_per_mw", outages, outage, elements),
    rankedBars({ title: "Loss factors", field: "p_loss_mw_per_mw", bars }),
  ];
}

function heatMap(title, field, factors, cause, elements) {
  const ranked = largestFirst(factors, field);
  if (!ranked.length) return null;
  const [allRows, allCauses] = [
    [...new Map(ranked.map((row) => [keyOf(row), row])).values()],
    [...new Set(ranked.map(cause.of))],
  ];
  const [rows, causes] = [allRows.slice(0, MOST_PLACES), allCauses.slice(0, MOST_PLACES)];
  const wanted = new Set(rows.map(keyOf));
  const cells = Map.groupBy(
    ranked.filter((row) => wanted.has(keyOf(row))),
    keyOf,
  );
  const z = rows.map((row) =>
    causes.map((each) => cells.get(keyOf(row)).find((cell) => cause.of(cell) === each)?.[field] ?? null),
  );
  const [rowTitles, causeTitles] = [rows.map(({ table, id }) => elements.title(table, id)), causes.map(cause.title)];
  const reach = Math.abs(ranked[0][field]) || 1;
  const hovertext = z.map((values, at) =>
    values.map((value, index) => plain(`${rowTitles[at]}, for ${causeTitles[index]}: ${withUnit(field, value)}`)),
  );
  const trace = {
    type: "heatmap",
    z,
    zmin: -reach,
    zmax: reach,
    colorscale: COLOURS,
    xgap: 1,
    ygap: 1,
    hovertext,
    hoverinfo: "text",
  };
  return {
    title,
    unit: unitOf(field),
    note:
      (allRows.length > rows.length || allCauses.length > causes.length) &&
      `The strongest of ${allRows.length} by ${allCauses.length}`,
    height: 150 + 18 * rows.length,
    data: [
      {
        ...trace,
        colorbar: { thickness: 10, outlinewidth: 0 },
        ...(causes.length <= 4 && { texttemplate: "%{z:.3~g}" }),
      },
    ],
    layout: {
      xaxis: namedAxis(causeTitles, { title: { text: cause.axis } }),
      yaxis: namedAxis(rowTitles, { autorange: "reversed" }),
    },
  };
}
