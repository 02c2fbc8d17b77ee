// Storage and curtailment in a time series: when power was stored or lost, and how much energy that makes.

import { column, largestFirst } from "../numbers.js";
import { withUnit } from "../words.js";
import { CAUTION, PALETTE } from "./plot.js";
import { hovers, overTime, rowsAxis, timeOf } from "./shapes.js";

const MOST_BARS = 12;
const MOST_STEP_BARS = 200;
const DELIVERED = PALETTE[2];
// Each is [field, name, colour].
const ENERGIES = [
  ["e_delivered_mwh", "Delivered", DELIVERED],
  ["e_curtailed_mwh", "Curtailed", CAUTION],
];

const isStorage = ({ table, id }, elements) => elements.row(table, id)?.e_max_mwh != null;

const isOfStorage = (one, elements) =>
  one.field === "soc_percent" || (one.field === "p_mw" && isStorage(one, elements));

/** Whether one row of `series` is drawn here by itself, and so needs no other chart. */
export function isDrawnWithEnergies(one, series, elements) {
  if (isOfStorage(one, elements)) return true;
  const curtailed = curtailedSeries(series, elements);
  return curtailed.length === 1 && (one === curtailed[0] || one === deliveredBy(curtailed[0], series));
}

const curtailedSeries = (series, elements) =>
  series.filter((each) => each.field === "p_curtailed_mw" && !isStorage(each, elements));

const deliveredBy = ({ table, id }, series) =>
  series.find((each) => each.field === "p_mw" && each.table === table && each.id === id);

export function energyCharts({ result: { steps = [], series = [], energies = [] }, elements }) {
  const time = timeOf(column(steps, "id"));
  const ofStorage = steps.length ? series.filter((each) => isOfStorage(each, elements)) : [];
  return [
    steps.length > 0 && curtailment(series, time, elements),
    storageChart("Storage: state of charge", "soc_percent", ofStorage, time, elements),
    storageChart("Storage: power into the network", "p_mw", ofStorage, time, elements),
    energyBars(energies, elements),
  ];
}

/** The curtailed power lies on top of the delivered power, so the upper edge is what was available. */
function curtailment(series, time, elements) {
  const curtailed = curtailedSeries(series, elements);
  if (!curtailed.length) return null;
  const delivered = curtailed.map((each) => deliveredBy(each, series));
  const total = (name, rows, color) => ({
    name,
    values: rows[0].values.map((first, step) =>
      first == null ? null : rows.reduce((sum, { values }) => sum + values[step], 0),
    ),
    ...stacked(color, time.places.length),
  });
  const lines = [
    delivered.every(Boolean) && total("Delivered", delivered, DELIVERED),
    total("Curtailed", curtailed, CAUTION),
  ];
  const [{ table, id }] = curtailed;
  const note = curtailed.length > 1 ? `${curtailed.length} generators together` : elements.title(table, id);
  const chart = overTime({ title: "Curtailment", field: "p_mw", time, lines: lines.filter(Boolean), note });
  return chart && { ...chart, layout: { ...chart.layout, barmode: "stack", bargap: 0, showlegend: true } };
}

/** Bars show each step's energy as an area. Thousands of them would stall the page, so they become a filled line. */
function stacked(color, stepCount) {
  if (stepCount <= MOST_STEP_BARS) return { type: "bar", marker: { color } };
  return { stackgroup: "power", fillcolor: color, line: { width: 0, shape: "hvh" } };
}

function storageChart(title, field, series, time, elements) {
  const own = series.filter((each) => each.field === field);
  // A storage among the loads counts what it takes as positive.
  const sign = (table) => (field === "p_mw" && table === "loads" ? -1 : 1);
  const lines = own.slice(0, PALETTE.length).map(({ table, id, values }) => ({
    name: elements.name(table, id),
    values: values.map((value) => value && sign(table) * value),
    fill: own.length === 1 ? "tozeroy" : "none",
  }));
  const notes = [
    field === "p_mw" ? "Below 0 it charges" : "At the end of each step",
    own.length > lines.length && `The first ${lines.length} of ${own.length}`,
  ];
  const note = notes.filter(Boolean).join(". ");
  const chart = overTime({ title, field, time, lines, note, shape: field === "p_mw" ? "hvh" : "linear" });
  const yaxis = field === "soc_percent" ? { range: [0, 104] } : {};
  return chart && { ...chart, layout: { ...chart.layout, yaxis, showlegend: true } };
}

function energyBars(energies, elements) {
  const all = largestFirst(largestFirst(energies, "e_delivered_mwh"), "e_curtailed_mwh");
  const rows = all.slice(0, MOST_BARS);
  if (!rows.length) return null;
  const titles = rows.map(({ table, id }) => elements.name(table, id));
  const lostShare = ({ e_curtailed_mwh: lost, e_available_mwh: available }) =>
    lost > 0 ? `${withUnit("share_percent", (100 * lost) / available)} lost` : "";
  const data = ENERGIES.map(([field, name, color]) => ({
    name,
    type: "bar",
    orientation: "h",
    x: column(rows, field),
    y: [...rows.keys()],
    marker: { color },
    customdata: rows.map(({ table, id }) => ({ table, id })),
    ...hovers(rows.map((row, at) => `${titles[at]}: ${withUnit(field, row[field])} ${name.toLowerCase()}`)),
  }));
  const labels = titles.map((title, at) => [title, lostShare(rows[at])].filter(Boolean).join(", "));
  return {
    title: "Energy of the generators",
    unit: "MWh",
    note: all.length > rows.length && `The first ${rows.length} of ${all.length}`,
    height: Math.max(90 + 24 * rows.length, 240),
    data,
    layout: { barmode: "stack", yaxis: rowsAxis(labels) },
  };
}
