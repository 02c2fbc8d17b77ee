// Time series and outages.

import { labelledOutages } from "../network.js";
import { byKey, column, largestFirst } from "../numbers.js";
import { counted, label, phasesOf } from "../words.js";
import { isDrawnWithEnergies } from "./energies.js";
import { ALARM, EARLIER, PALETTE } from "./plot.js";
import { overTime, rankedBars, timeOf } from "./shapes.js";

const STEP_CHARTS = {
  "Voltage range": ["vm_max_pu", "vm_min_pu"],
  "Highest loading": ["max_loading_percent"],
  Losses: ["p_loss_mw"],
  Violations: ["violation_count"],
  "Steps that controls moved": ["control_moves"],
  "Objective J": ["objective"],
};
const COUNTS = ["violation_count", "control_moves", "step"];

export function stepCharts(study, earlier) {
  const { steps = [], series = [], outages } = study.result;
  const { elements } = study;
  if (!steps.length && !series.length) return null;
  if (outages && !steps.length) return outputsByOutage(study);
  const time = timeOf(steps.length ? column(steps, "id") : [...series[0].values.keys()]);
  const before = earlier.steps?.length === steps.length ? earlier.steps : [];
  const ofSteps = Object.entries(STEP_CHARTS).map(([title, fields]) => {
    const [field] = fields;
    if (COUNTS.includes(field) && ![...steps, ...before].some((step) => step[field])) return null;
    const lines = [
      ...fields.map((each) => ({ name: label(each), values: column(steps, each) })),
      ...fields.map((each, at) => ({
        name: "Earlier",
        values: column(before, each),
        mode: "lines",
        line: { color: EARLIER, dash: "dot" },
        showlegend: !at,
      })),
    ];
    const note = outages && "Without any outage";
    return overTime({ title, field, time, lines, note, shape: COUNTS.includes(field) ? "hv" : "linear" });
  });
  const others = series.filter((each) => !isDrawnWithEnergies(each, series, elements));
  return [ofSteps, byField(others).map((group) => outputChart(group, time, elements))];
}

const byField = (series) => [...Map.groupBy(series, ({ table, field }) => `${table}.${field}`).values()];

/** The `outputs` of an N-1 have a value for each outage. No line joins them, as they are not a course of time. */
function outputsByOutage({ result: { series, outages }, request, elements }) {
  const given = labelledOutages(request, outages);
  const places = timeOf(outages.map(({ id }) => `Without ${elements.outageTitle(id, given)}`));
  return byField(series)
    .map((group) => outputChart(group, places, elements))
    .filter(Boolean)
    .map((chart) => ({
      ...chart,
      data: chart.data.map((trace) => ({ ...trace, mode: "markers", marker: { size: 7 } })),
      isOverTime: false,
    }));
}

function outputChart(group, time, elements) {
  const [{ table, field }] = group;
  const lines = group.slice(0, PALETTE.length).flatMap(({ id, values }) => {
    const name = elements.name(table, id);
    if (!field.endsWith("_abc")) return { name, values };
    return phasesOf(field).map((phase, at) => ({
      name: `${name} ${phase}`,
      values: values.map((three) => three?.[at]),
    }));
  });
  const note = group.length > PALETTE.length && `The first ${PALETTE.length} of ${group.length}`;
  const chart = overTime({
    title: `${label(table)}: ${label(field)}`,
    field,
    time,
    lines,
    note,
    shape: COUNTS.includes(field) ? "hv" : "linear",
  });
  return chart && { ...chart, layout: { ...chart.layout, showlegend: true } };
}

export function outageCharts({ result: { outages, worst = [] }, request, elements }, earlier) {
  if (!outages?.some((outage) => "converged" in outage)) return null;
  const failed = outages.filter(({ converged }) => !converged);
  const note = failed.length > 0 && `Not drawn: ${counted(failed.length, "outage")} without a solution`;
  const before = byKey(earlier.outages, "id");
  const given = labelledOutages(request, outages);
  // `worst` may be cut short, and results of earlier releases have no `secure`.
  const insecure = new Set(column([...worst, ...outages.filter(({ secure }) => secure === false)], "id"));
  const chart = (title, field, rows) => {
    const bars = largestFirst(rows, field)
      .filter((row) => row[field] > 0)
      .map(({ id, [field]: value }) => ({
        title: elements.outageTitle(id, given),
        element: { table: "outages", id },
        value,
        colour: insecure.has(id) ? ALARM : PALETTE[0],
        earlier: before.get(id)?.[field],
      }));
    if (field !== "severity") return rankedBars({ title, field, bars, note });
    // An outage without a solution has no severity, but is the worst of all, so it gets the longest bar.
    const unsolved = failed.map(({ id }) => ({
      title: elements.outageTitle(id, given),
      element: { table: "outages", id },
      value: 1.1 * (bars[0]?.value ?? 1),
      text: "No solution",
      colour: ALARM,
    }));
    return rankedBars({ title, field, bars: [...unsolved, ...bars] });
  };
  return [
    chart("Outages by load lost", "p_lost_load_mw", outages),
    chart("Outages by severity", "severity", outages),
    chart("Outages by highest loading", "max_loading_percent", outages),
  ];
}
