// A solved state: voltages, loadings, and how the iteration went.

import { SIDES } from "../network.js";
import { byKey, column, extent, largestFirst } from "../numbers.js";
import { PHASES, voltagesByPhase } from "../phases.js";
import { ALARM, EARLIER, PALETTE } from "./plot.js";
import { byBus, rankedBars } from "./shapes.js";

const LIMIT_REACH_PU = 0.1;

export function flowCharts(study, earlier) {
  const { buses } = study.result;
  return [
    buses?.length > 0 && ("vm_pu" in buses[0] ? voltageProfile(study, earlier) : angleProfile(study, earlier)),
    loadings(study, earlier),
  ];
}

export const traceChart = ({ trace }) => trace?.length > 0 && mismatchChart(column(trace, "max_mismatch_pu"), 0);

export function mismatchChart(values, firstIteration) {
  return {
    title: "Largest mismatch by iteration",
    unit: "p.u.",
    height: 170,
    data: [{ mode: "lines+markers", x0: firstIteration, y: values, hovertemplate: "%{y:.2e}<extra></extra>" }],
    layout: { yaxis: { type: "log" }, xaxis: { zeroline: false, ...(values.length < 12 && { dtick: 1 }) } },
  };
}

/** The series that shows `field` of the earlier run's rows, as rings. */
export function earlierSeries(rows, field, key = "id") {
  const before = byKey(rows, key);
  return {
    name: "Earlier",
    of: ({ id }) => before.get(id)?.[field] || null,
    marker: { symbol: "circle-open", color: EARLIER },
  };
}

function voltageProfile(study, earlier) {
  const { result, elements } = study;
  const buses = result.buses.filter((bus) => bus.energized !== false);
  const violating = new Set(column(result.violations?.filter(({ table }) => table === "buses") ?? [], "id"));
  const stands = ({ id }) => violating.has(id);
  const live = (bus, phase) => voltagesByPhase(bus)[phase];
  const isByPhase = Boolean(buses[0]?.vm_pu_abc);
  const voltages = isByPhase
    ? PHASES.map((name, phase) => ({ name: `Phase ${name}`, of: (bus) => live(bus, phase), shift: (phase - 1) / 5 }))
    : [
        {
          name: "Voltage",
          of: (bus) => bus.vm_pu,
          colourOf: (bus) => (stands(bus) ? ALARM : PALETTE[0]),
          errorOf: buses[0]?.vm_std_pu != null && ((bus) => bus.vm_std_pu),
        },
      ];
  // A bus with one phase has a third of that as its positive sequence.
  const order = (bus) => (isByPhase ? extent([0, 1, 2].map((phase) => live(bus, phase)))[0] : bus.vm_pu);
  const series = [...voltages, ...earlierVoltages(earlier.buses, isByPhase), ...limits(study, buses.map(order))];
  return byBus({ title: "Voltage profile", field: "vm_pu", buses, elements, series, order, stands });
}

/** The earlier run's voltages, by phase if either run is unbalanced. */
function earlierVoltages(buses, isByPhase) {
  const rings = earlierSeries(buses, "vm_pu");
  if (!isByPhase && !buses?.[0]?.vm_pu_abc) return [rings];
  const before = byKey(buses, "id");
  return PHASES.map((name, phase) => ({
    ...rings,
    name: `Earlier, ${name}`,
    of: ({ id }) => voltagesByPhase(before.get(id))[phase],
    shift: (phase - 1) / 5,
  }));
}

/** A limit far from every voltage is left out, or it would flatten the profile. */
function limits({ request, elements }, voltages) {
  const [low, high] = extent(voltages);
  const ifNear = (limit) => (limit > low - LIMIT_REACH_PU && limit < high + LIMIT_REACH_PU ? limit : null);
  return ["vm_min_pu", "vm_max_pu"].map((field, index) => ({
    name: "Limit",
    of: ({ id }) => ifNear(elements.row("buses", id)?.[field] ?? request.options?.[`default_${field}`]),
    marker: { symbol: "line-ew", size: voltages.length > 30 ? 3 : 18, line: { color: ALARM, width: 1.2 } },
    legendgroup: "limits",
    showlegend: index === 0,
  }));
}

function angleProfile({ result, elements }, earlier) {
  const series = [
    { name: "Angle", of: (bus) => (bus.energized ? bus.va_deg : null) },
    earlierSeries(earlier.buses, "va_deg"),
  ];
  return byBus({ title: "Voltage angles", field: "va_deg", buses: result.buses, elements, series });
}

function loadings({ result, elements }, earlier) {
  const rows = Object.keys(SIDES).flatMap((table) =>
    (result[table] ?? []).map(({ id, loading_percent }) => ({ table, id, loading_percent })),
  );
  const before = Object.fromEntries(Object.keys(SIDES).map((table) => [table, byKey(earlier[table], "id")]));
  const violating = new Set(result.violations?.map(({ table, id }) => `${table}/${id}`));
  const bars = largestFirst(rows, "loading_percent").map(({ table, id, loading_percent: value }) => ({
    title: elements.title(table, id),
    element: { table, id },
    value,
    colour: violating.has(`${table}/${id}`) ? ALARM : PALETTE[0],
    limit: elements.row(table, id)?.max_loading_percent ?? 100,
    earlier: before[table].get(id)?.loading_percent,
  }));
  return rankedBars({ title: "Most loaded branches", field: "loading_percent", bars });
}
