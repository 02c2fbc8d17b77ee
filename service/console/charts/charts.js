// The charts that suit a result. They are chosen by the tables that it has.

import { SIDES } from "../diagram/graph.js";
import { extent } from "../numbers.js";
import { label, phasesOf } from "../words.js";
import { phasorCharts } from "./phasors.js";
import { ALARM, PALETTE, plot } from "./plot.js";

const MOST_RANKED = 15;
const MOST_IN_ORDER = 40;
const MOST_DRAWN = 5000;
const LIMIT_REACH_PU = 0.1;

const column = (rows, field) => rows.map((row) => row[field]);
const descending = (rows, field) => rows.filter((row) => row[field] != null).sort((a, b) => b[field] - a[field]);

export function resultCharts(result, network) {
  const { buses, trace, faults, phasors, steps, series, worst, outages } = result;
  return [
    buses?.length > 0 && voltageProfile(result, network),
    loadingChart(
      "Most loaded branches",
      Object.keys(SIDES).flatMap((name) => result[name] ?? []),
      "loading_percent",
    ),
    trace && mismatchChart(column(trace, "max_mismatch_pu"), 0),
    faults && faultLevels(faults),
    phasors && phasorCharts(phasors),
    steps && stepCharts(steps),
    series && seriesCharts(series, steps),
    worst && rankedOutages(worst),
    outages && loadingChart("Outages by highest loading", outages, "max_loading_percent"),
  ];
}

export function mismatchChart(values, firstIteration) {
  return plot({
    title: "Largest mismatch by iteration",
    field: "max_mismatch_pu",
    labels: values.map((_, index) => firstIteration + index),
    series: [{ values, mark: "line" }],
    logarithmic: true,
  });
}

/** Few buses keep the network's order. Many are sorted, and very many are thinned, keeping both ends. */
function busOrder(rows, field) {
  if (rows.length <= MOST_IN_ORDER) return { rows };
  const [sorted, every] = [descending(rows, field), Math.ceil(rows.length / MOST_DRAWN)];
  const kept = sorted.filter((_, index) => index % every === 0 || index === sorted.length - 1);
  return { rows: kept, note: every > 1 ? `Sorted; one bus in ${every}` : "Buses sorted, highest first" };
}

function byPhase(name, field, values, mark) {
  if (!field.endsWith("_abc")) return [{ name, values, mark }];
  return phasesOf(field).map((phase, index) => ({
    name: `${name} ${phase}`,
    values: values.map((three) => three?.[index]),
    mark,
    shift: mark === "dots" ? (index - 1) / 5 : 0,
  }));
}

function voltageProfile({ buses, violations = [] }, network) {
  const field = ["vm_pu_abc", "vm_pu", "va_deg"].find((name) => name in buses[0]);
  if (!field) return null;
  const isAngle = field === "va_deg";
  const { rows, note } = busOrder(
    buses.filter((bus) => bus.energized),
    isAngle ? field : "vm_pu",
  );
  const violating = new Set(
    column(
      violations.filter(({ table }) => table === "buses"),
      "id",
    ),
  );
  const limits = isAngle || !network ? [] : voltageLimits(rows, network);
  const live = (bus) => bus.vm_pu_abc.map((value, phase) => (bus.energized_abc[phase] ? value : null));
  const voltages =
    field === "vm_pu_abc"
      ? byPhase("Phase", field, rows.map(live), "dots")
      : [{ values: column(rows, field), mark: "dots", isAlarming: (at) => violating.has(rows[at].id) }];
  const title = isAngle ? "Voltage angles" : "Voltage profile";
  return plot({ title, field, labels: column(rows, "id"), series: [...voltages, ...limits], note });
}

/** A limit far from every voltage is left out, or it would flatten the profile. */
function voltageLimits(rows, network) {
  const given = new Map(network.buses.map((bus) => [String(bus.id), bus]));
  const [low, high] = extent(column(rows, "vm_pu"));
  const ifNear = (limit) => (limit > low - LIMIT_REACH_PU && limit < high + LIMIT_REACH_PU ? limit : null);
  return ["vm_min_pu", "vm_max_pu"]
    .map((field) => rows.map(({ id }) => ifNear(given.get(id)[field])))
    .filter((values) => values.some(Boolean))
    .map((values, index) => ({ name: !index && "Limits", values, mark: "limit", colour: ALARM }));
}

function loadingChart(title, candidates, field) {
  const rows = descending(candidates, field).slice(0, MOST_RANKED);
  const values = column(rows, field);
  const series = [
    { values, mark: "bars", isAlarming: (at) => values[at] > 100 },
    { values: values.map(() => 100), mark: "limit", colour: ALARM },
  ];
  return plot({ title, field, labels: column(rows, "id"), series });
}

function faultLevels(faults) {
  return Object.entries({ ikss_ka: "Fault current Ik″ by bus", skss_mva: "Fault level Sk″ by bus" }).map(
    ([field, title]) => {
      const { rows, note } = busOrder(faults, field);
      return plot({
        title,
        field,
        labels: column(rows, "bus"),
        series: [{ values: column(rows, field), mark: "bars" }],
        note,
      });
    },
  );
}

function rankedOutages(worst) {
  const failed = worst.filter(({ converged }) => !converged).length;
  const note = failed > 0 && `Without the ${failed} that have no solution and rank first`;
  const chart = (title, field) => {
    const rows = descending(worst, field)
      .filter((row) => row[field] > 0)
      .slice(0, MOST_RANKED);
    const series = [{ values: column(rows, field), mark: "bars", colour: ALARM }];
    return plot({ title, field, labels: column(rows, "id"), series, note });
  };
  return [chart("Outages by load lost", "p_lost_load_mw"), chart("Outages by severity", "severity")];
}

function stepCharts(steps) {
  const chart = (title, ...fields) => {
    const series = fields.map((field) => ({
      name: fields.length > 1 && label(field),
      values: column(steps, field),
      mark: "line",
    }));
    return plot({ title, field: fields[0], labels: column(steps, "id"), series });
  };
  return [
    chart("Voltage range", "vm_max_pu", "vm_min_pu"),
    chart("Highest loading", "max_loading_percent"),
    chart("Losses", "p_loss_mw"),
  ];
}

function seriesCharts(series, steps) {
  const groups = Map.groupBy(series, ({ table, field }) => `${table}.${field}`);
  return [...groups.values()].map((group) => {
    const [{ table, field, values }] = group;
    const lines = group.flatMap((one) => byPhase(one.id, field, one.values, "line"));
    return plot({
      title: `${label(table)}: ${label(field)}`,
      field,
      labels: steps ? column(steps, "id") : [...values.keys()],
      series: lines.slice(0, PALETTE.length),
      note: lines.length > PALETTE.length && `The first ${PALETTE.length} of ${lines.length}`,
    });
  });
}
