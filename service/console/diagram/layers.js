// The ways in which a study can be laid over its diagram. The first that applies is shown at the start.
// A layer is {title, result, bus?, link?, out?, marks?}. `bus` and `link` are {scale, of(figures, element)},
// `out` lists elements that are drawn out of service, and `marks` is a list of {title, colour, elements}.
// It may also have `updates`, the fields that it changes by element's key, and `remark(figures, element)`, more captions.
// A `notice` stands above the diagram, and `spots` lie on lines. A click on a row leads to the layer that has its
// `outage`, or its table as `source`.

import { isOutOfBand } from "../charts/controls.js";
import { doubtedMeters, meteredElement } from "../charts/estimate.js";
import { endingLimits } from "../charts/moves.js";
import { NEUTRAL_FIELD, hasNeutralVoltage, neutralVolts } from "../charts/neutral.js";
import { SIDES, keyOf, labelledOutages } from "../network.js";
import { byKey, column, extent } from "../numbers.js";
import { voltagesByPhase } from "../phases.js";
import { pairsOf } from "../result/differences.js";
import { withUnit } from "../words.js";
import { hostingLayers } from "./hosting.js";
import { movesLayer } from "./moves.js";
import { withRemedies } from "./remedies.js";
import { DOUBTED, LOADING, Levels, NOTABLE, VIOLATING, aroundZero, spanning, voltageScale } from "./scales.js";

const MOST_CASES = 200;

const linkRows = (result) => Object.keys(SIDES).flatMap((table) => result[table] ?? []);
const reading = (scale, field = scale?.field) => scale && { scale, of: (figures) => figures[field] };

export function layersOf(study, earlier) {
  const result = study.result ?? {};
  const kinds = [
    moves,
    prices,
    faults,
    hostingLayers,
    outages,
    factors,
    state,
    neutral,
    weakness,
    extremes,
    change,
    levels,
  ];
  return kinds.flatMap((kind) => kind({ ...study, result }, earlier) || []).map((layer) => completed(study, layer));
}

/** The layers of any outage of an N-1 and of its remedies, also where `layersOf` leaves them out. */
export function layersOfOutage(study, id) {
  const row = study.result?.worst && study.result.outages?.find((outage) => outage.id === id);
  if (!row) return [];
  return outageLayers(study, row, row.secure ? "Secure outage" : "Outage").map((layer) => completed(study, layer));
}

function completed(study, layer) {
  const result = study.result ?? {};
  return { result, ...layer, marks: marksOf(study, layer, result) };
}

function marksOf(study, layer, whole) {
  const { violations = [], binding = [], exceeded = [], limits = [], controls = [] } = layer.result ?? whole;
  const controlled = (row) => row && { table: row.table, id: String(row.element) };
  const { elements } = study;
  const keysOnDiagram = (element) => elements.drawnAs(element).map(keyOf);
  return [
    ...(layer.marks ?? []),
    {
      title: "Violation",
      colour: VIOLATING,
      elements: [...violations.filter((each) => each.new !== false), ...exceeded],
    },
    {
      title: "Violated without the outage too",
      colour: DOUBTED,
      elements: violations.filter((each) => each.new === false),
    },
    {
      title: "Doubted meter",
      colour: DOUBTED,
      elements: doubtedMeters({ ...study, result: whole }).map((row) => meteredElement(row, elements)),
    },
    { title: "Binding limit", colour: NOTABLE, elements: binding },
    { title: "First limit met", colour: NOTABLE, elements: whole.moves ? endingLimits(whole) : limits },
    {
      title: "Control out of its band",
      colour: NOTABLE,
      elements: controls.filter(isOutOfBand).map(({ id }) => controlled(elements.row("controls", id))),
    },
  ]
    .map((mark) => ({ ...mark, elements: new Set(mark.elements.filter(Boolean).flatMap(keysOnDiagram)) }))
    .filter((mark) => mark.elements.size);
}

const loading = (result) => linkRows(result).some((row) => row.loading_percent != null) && reading(LOADING);

function state({ result }) {
  const [first] = result.buses ?? [];
  if (!first || !("va_deg" in first)) return null;
  const link = loading(result);
  if (!("vm_pu" in first)) {
    return {
      title: "Angle and loading",
      bus: reading(spanning("Angle", "va_deg", column(result.buses, "va_deg"))),
      link,
    };
  }
  const scale = voltageScale(first.vm_pu_abc ? "Voltage, worst phase" : "Voltage", result.buses.map(voltageOf));
  return { title: "Voltage and loading", bus: { scale, of: voltageOf }, link };
}

/** Of the live phases, the one furthest from 1 p.u. */
function voltageOf(bus) {
  const live = voltagesByPhase(bus).filter((voltage) => voltage != null);
  return live.sort((a, b) => Math.abs(b - 1) - Math.abs(a - 1))[0];
}

function prices({ result }) {
  const scale = spanning("Price", "price_per_mwh", column(result.buses ?? [], "price_per_mwh"));
  return scale && { title: "Price and loading", bus: reading(scale), link: loading(result) };
}

function faults({ result, request }) {
  const buses = (result.faults ?? []).map((fault) => ({ ...fault, id: fault.bus }));
  const scale = spanning("Fault current", "ikss_ka", column(buses, "ikss_ka"));
  if (!scale) return null;
  const rows = byKey(buses, "id");
  const spots = (request.options?.line_faults ?? []).map(({ id, line, at_percent: atPercent }) => {
    const current = rows.get(String(id))?.ikss_ka;
    return {
      id: String(id),
      line: keyOf({ table: "lines", id: line }),
      share: atPercent / 100,
      colour: scale.colour(current),
      text: `${id}: ${withUnit("ikss_ka", current)}`,
    };
  });
  return { title: "Fault current", result: { buses }, bus: reading(scale), spots };
}

function neutral({ result }) {
  if (!hasNeutralVoltage(result)) return null;
  const scale = spanning("Neutral to earth", NEUTRAL_FIELD, [0, ...result.buses.map(neutralVolts)]);
  return { title: "Neutral to earth", bus: { scale, of: neutralVolts }, link: loading(result) };
}

const moves = (study) => movesLayer(study, loading(study.result));

function weakness({ result }) {
  const buses = result.weakest_buses;
  return (
    buses?.length > 0 && { title: "Weakest buses", result: { buses }, bus: reading(spanning("Share", "share", [0, 1])) }
  );
}

/** The lowest voltages and highest loadings of a time series, or after any outage. */
function extremes({ result }) {
  if (!result.extremes?.length) return null;
  const worst = { violations: result.extremes.filter((row) => row.violation_steps ?? row.violation_count) };
  for (const { table, id, field, min, max } of result.extremes) {
    (worst[table] ??= []).push({ id, [field]: field === "vm_pu" && 1 - min > max - 1 ? min : max });
  }
  const scale = voltageScale("Voltage, at its furthest", column(worst.buses ?? [], "vm_pu"));
  return {
    title: `Extremes of all ${"outage_count" in result.summary ? "outages" : "steps"}`,
    source: "extremes",
    result: worst,
    bus: reading(scale),
    link: loading(worst),
  };
}

/** The worst outages of an N-1, and its base case. */
function outages(study) {
  const { result } = study;
  if (!result.worst) return null;
  const rows = byKey(result.outages, "id");
  // Over time, an outage is ranked once for each step, and its row is that of its worst step.
  const ranked = [...Map.groupBy(result.worst, ({ id }) => id).values()].map(([first]) => first);
  const insecure = ranked
    .slice(0, MOST_CASES)
    .flatMap((worst, at) => outageLayers(study, rows.get(worst.id) ?? worst, `Outage ${at + 1}`));
  // Over time, the result has no violations of the base case.
  if (!result.violations) return insecure;
  return [...insecure, { ...caseLayer("Violations without an outage", result), source: "violations" }];
}

function outageLayers(study, row, caption) {
  const { result, request, elements } = study;
  const given = labelledOutages(request, result.outages);
  const out = elements.outage(row.id, given);
  const when = row.step == null ? "" : ` at ${row.step}`;
  const title = `${caption}: ${elements.outageTitle(row.id, given)}${when}${row.converged ? "" : ", without a solution"}`;
  const mark = { title: "Outage", colour: row.converged ? NOTABLE : VIOLATING, elements: out };
  return withRemedies({ ...caseLayer(title, row), outage: row.id, out, marks: [mark] }, row, study, caseLayer);
}

/** An outage's row has only its violations and the buses that it cuts off, so only those have figures. */
function caseLayer(title, { converged, error, violations, deenergized_buses: cutOff }) {
  const known = { violations: violations ?? [], buses: (cutOff ?? []).map((id) => ({ id, energized: false })) };
  for (const { table, id, field, value, base_value: before } of known.violations) {
    (known[table] ??= []).push({ id, [field]: value, [`base_case_${field}`]: before });
  }
  const voltages = column(known.buses, "vm_pu").filter(Boolean);
  return {
    title,
    result: known,
    bus: voltages.length > 0 && reading(voltageScale("Voltage", voltages)),
    link: loading(known),
    notice: converged === false && `This case has no solution, so it is not secure. ${error?.detail ?? error ?? ""}`,
  };
}

function factors({ result, request, elements }) {
  const given = request.options?.outages;
  const cases = (rows, cause) => [...Map.groupBy(rows ?? [], (row) => row[cause])].slice(0, MOST_CASES);
  const voltages = new Map(cases(result.voltage_factors, "bus"));
  const layer = (rows, buses = []) => ({
    result: { ...Object.groupBy(rows, ({ table }) => table), buses },
    link: reading(aroundZero("Change of flow", "p_mw_per_mw", column(rows, "p_mw_per_mw"))),
    bus: reading(aroundZero("Change of voltage", "vm_pu_per_mw", column(buses, "vm_pu_per_mw"))),
  });
  return [
    ...cases(result.flow_factors, "bus").map(([id, rows]) => ({
      title: `1 MW more at ${elements.name("buses", id)}`,
      marks: [{ title: "Injection", colour: DOUBTED, elements: [{ table: "buses", id }] }],
      ...layer(rows, voltages.get(id)),
    })),
    ...cases(result.outage_factors, "outage").map(([id, rows]) => ({
      title: `Outage of ${elements.outageTitle(id, given)}`,
      outage: id,
      out: elements.outage(id, given),
      marks: [{ title: "Outage", colour: DOUBTED, elements: elements.outage(id, given) }],
      ...layer(rows),
    })),
  ];
}

function change({ result }, earlier) {
  const difference = (title, field, tables, leastReach) => {
    const before = Object.fromEntries(tables.map((table) => [table, byKey(earlier[table], "id")]));
    const of = (figures, { table }) => {
      const isKnown = (value) => value != null && (field !== "vm_pu" || value > 0);
      const changes = pairsOf(field, figures, before[table].get(figures.id))
        .filter((pair) => isKnown(pair.now) && isKnown(pair.earlier))
        .map((pair) => pair.now - pair.earlier);
      // Of a bus's phases, the one that changes most counts.
      return changes.sort((a, b) => Math.abs(b) - Math.abs(a))[0] ?? null;
    };
    const values = tables.flatMap((table) => (result[table] ?? []).map((row) => of(row, { table })));
    const scale = aroundZero(title, field, values, leastReach);
    return scale && { scale, of, isSigned: true };
  };
  const bus = difference("Change of voltage", "vm_pu", ["buses"], 0.001);
  const link = difference("Change of loading", "loading_percent", Object.keys(SIDES), 1);
  return (bus || link) && { title: "Change from the earlier run", bus, link };
}

function levels({ network, elements }) {
  const scale = new Levels(column(network.buses, "vn_kv"));
  const levelOf = (id) => elements.row("buses", id)?.vn_kv;
  const ofLink = (_, { ends }) => {
    const [low, high] = extent(ends.map(({ bus }) => levelOf(bus.id)));
    return low === high ? low : null;
  };
  const colours = scale.keys.length > 0 && {
    bus: { scale, of: (_, { id }) => levelOf(id) },
    link: { scale, of: ofLink, isMute: true },
  };
  return { title: colours ? "Voltage level" : "Network", isPlain: true, ...colours };
}
