// An N-1 over time as a table of colour: a column for each time step, and a row for each outage that is ever insecure.

import { labelledOutages } from "../network.js";
import { column } from "../numbers.js";
import { counted, withUnit } from "../words.js";
import { ALARM, CAUTION, EARLIER, INK, plain } from "./plot.js";
import { namedAxis, timeOf } from "./shapes.js";

const MOST_OUTAGES = 20;
const MOST_FRAMED_STEPS = 100;
const SECURE = { name: "Secure", colour: "#cfe8dc" };
const REMEDIED = { name: "Secure with a remedy", colour: CAUTION };
const INSECURE = { name: "Insecure", colour: ALARM };
const FAILED = { name: "No solution", colour: INK };
const UNKNOWN = { name: "Not listed", colour: EARLIER };
const STATES = [SECURE, REMEDIED, INSECURE, FAILED, UNKNOWN];

export function outagesOverTime({ result: { steps, outages, worst, summary }, request, elements }) {
  if (!steps?.length || !outages || !worst?.length) return null;
  const insecure = outages.filter((outage) => outage.insecure_steps > 0);
  const rows = insecure.toSorted((a, b) => b.insecure_steps - a.insecure_steps).slice(0, MOST_OUTAGES);
  const given = labelledOutages(request, outages);
  const titles = rows.map(({ id }) => elements.outageTitle(id, given));
  const cells = cellsOf(rows, steps, worst);
  const states = STATES.filter((state) => cells.flat().some((cell) => cell.state === state));
  const time = timeOf(column(steps, "id"));
  const trace = {
    type: "heatmap",
    x: time.places,
    z: cells.map((row) => row.map(({ state }) => STATES.indexOf(state))),
    zmin: 0,
    zmax: STATES.length - 1,
    colorscale: STATES.map(({ colour }, at) => [at / (STATES.length - 1), colour]),
    showscale: false,
    xgap: steps.length <= MOST_FRAMED_STEPS ? 1 : 0,
    ygap: 2,
    customdata: rows.map(({ id }) => steps.map(() => ({ table: "outages", id }))),
    hovertext: cells.map((row, at) => row.map((cell, step) => plain(`${titles[at]}, ${steps[step].id}: ${cellText(cell)}`))),
    hoverinfo: "text",
  };
  const notes = [
    insecure.length > rows.length && `The ${rows.length} most often insecure, of ${insecure.length}`,
    outages.length > insecure.length && `Always secure: ${counted(outages.length - insecure.length, "other outage")}`,
    states.includes(UNKNOWN) &&
      `The result lists ${worst.length} of ${summary.insecure_count} insecure cases; the option max_worst lists more`,
  ];
  return {
    title: "Outages by time step",
    note: notes.filter(Boolean).join(". "),
    height: Math.max(100 + 24 * rows.length, 240),
    data: [trace, ...states.map(legendKey)],
    layout: {
      xaxis: { ...time.axis, showgrid: false },
      yaxis: namedAxis(titles, { range: [rows.length - 0.5, -0.5] }),
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      showlegend: true,
    },
    isOverTime: true,
  };
}

/**
 * A cell is {state, pair?}, by outage and step. `worst` may list only some of the insecure pairs, so one that it lacks
 * is secure only if all the insecure pairs of its step, or of its outage, are listed.
 */
function cellsOf(outages, steps, worst) {
  const byStep = Map.groupBy(worst, ({ step }) => step);
  const byOutage = Map.groupBy(worst, ({ id }) => id);
  return outages.map((outage) => {
    const pairs = new Map(byOutage.get(outage.id)?.map((pair) => [pair.step, pair]));
    return steps.map((step) => {
      const pair = pairs.get(step.id);
      if (!step.converged) return { state: FAILED };
      if (pair) return { state: stateOf(pair), pair };
      const isWhole = pairs.size === outage.insecure_steps || (byStep.get(step.id)?.length ?? 0) === step.insecure_count;
      return { state: isWhole ? SECURE : UNKNOWN };
    });
  });
}

function stateOf({ remedy, converged }) {
  if (remedy) return REMEDIED;
  return converged ? INSECURE : FAILED;
}

function cellText({ state, pair = {} }) {
  const { remedy, max_loading_percent: loading, p_lost_load_mw: lost } = pair;
  const facts = [
    loading != null && `highest loading ${withUnit("max_loading_percent", loading)}`,
    lost > 0 && `${withUnit("p_lost_load_mw", lost)} lost`,
    remedy ? `secure with ${remedy}` : state.name.toLowerCase(),
  ];
  return facts.filter(Boolean).join(", ");
}

/** A heat map has no legend of its own, so each state gets a trace without points. */
const legendKey = ({ name, colour }) => ({
  name,
  mode: "markers",
  x: [null],
  y: [null],
  marker: { symbol: "square", size: 11, color: colour },
});
