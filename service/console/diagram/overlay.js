// A result as it lies over the diagram: each element's figures, its colour and its caption.

import { clamp, extent } from "../numbers.js";
import { withUnit } from "../words.js";

export const PLAIN = "#7d8b99";
export const DEAD = "#c5ccd3";

/** `stops` are [value, [red, green, blue]], rising. Beyond the ends the colour stays. */
class Scale {
  constructor(title, field, stops) {
    Object.assign(this, { title, field, stops });
  }

  colour(value) {
    const above = this.stops.findIndex(([at]) => at > value);
    const index = above < 0 ? this.stops.length - 1 : Math.max(above, 1);
    const [[low, from], [high, to]] = [this.stops[index - 1], this.stops[index]];
    const share = clamp((value - low) / (high - low) || 0, 0, 1);
    return `rgb(${from.map((channel, at) => Math.round(channel + share * (to[at] - channel)))})`;
  }
}

const [BLUE, SKY, GREEN, AMBER, RED] = [
  [49, 54, 170],
  [58, 150, 221],
  [72, 178, 140],
  [238, 170, 44],
  [207, 52, 52],
];
const BROWN = [160, 82, 22]; // not red, which is kept for what is over its limit
const LOADING = new Scale("Loading", "loading_percent", [
  [0, [134, 187, 170]],
  [50, [42, 150, 112]],
  [80, AMBER],
  [100, RED],
]);

function spanning(title, field, rows) {
  const [low, high] = extent(rows.map((row) => row[field]));
  return low <= high
    ? new Scale(title, field, [
        [low, [190, 220, 240]],
        [(low + high) / 2, SKY],
        [high, BLUE],
      ])
    : null;
}

/** ±10 %, or ±20 % if any bus lies beyond that. */
function voltageScale(title, rows) {
  const reach = rows.some(({ vm_pu }) => vm_pu && Math.abs(vm_pu - 1) > 0.1001) ? 0.2 : 0.1;
  const stops = [BLUE, SKY, GREEN, AMBER, BROWN].map((colour, index) => [1 + (reach * (index - 2)) / 2, colour]);
  return new Scale(title, "vm_pu", stops);
}

export class Overlay {
  #rows = new Map();
  #violating;

  constructor(result) {
    const levels = result.faults?.filter((fault) => "ikss_ka" in fault).map((fault) => ({ ...fault, id: fault.bus }));
    const tables = levels?.length ? { buses: levels } : result;
    for (const [table, rows] of Object.entries(tables)) {
      if (Array.isArray(rows)) this.#rows.set(table, new Map(rows.map((row) => [row.id, row])));
    }
    this.#violating = new Set(result.violations?.map(({ table, id }) => `${table}/${id}`));
    this.busScale = busScale(tables.buses ?? []);
    const hasLoading = (rows) => Array.isArray(rows) && rows.some((row) => row.loading_percent != null);
    this.linkScale = Object.values(tables).some(hasLoading) ? LOADING : null;
  }

  figures({ table, id }) {
    return this.#rows.get(table)?.get(id) ?? {};
  }

  isViolating({ table, id }) {
    return this.#violating.has(`${table}/${id}`);
  }

  colour(element) {
    if (this.figures(element).energized === false || element.row.in_service === false) return DEAD;
    const { scale, value } = this.#reading(element);
    return value == null ? PLAIN : scale.colour(value);
  }

  caption(element) {
    if (this.figures(element).energized === false) return "no supply";
    const { scale, value } = this.#reading(element);
    return value == null ? "" : withUnit(scale.field, value);
  }

  /** The active power into a link at one of its ends. */
  inflow(link, { side }) {
    return this.figures(link)[`p_${side}_mw`] ?? 0;
  }

  /** A job's `updates` may have closed what the stored network has open, so a flow overrules it. */
  isOpen(link, end) {
    const { in_service, closed, [`${end.side}_closed`]: endClosed } = link.row;
    return [in_service, closed, endClosed].includes(false) && Math.abs(this.inflow(link, end)) < 1e-9;
  }

  #reading(element) {
    const scale = element.table === "buses" ? this.busScale : this.linkScale;
    const figures = this.figures(element);
    return { scale, value: scale && (figures.vm_pu_abc ? furthestPhase(figures) : figures[scale.field]) };
  }
}

function busScale(rows) {
  const has = (field) => rows.some((row) => field in row);
  if (has("ikss_ka")) return spanning("Fault current", "ikss_ka", rows);
  if (has("vm_pu")) return voltageScale(has("vm_pu_abc") ? "Voltage, worst phase" : "Voltage", rows);
  return spanning("Angle", "va_deg", rows);
}

function furthestPhase({ vm_pu_abc, energized_abc }) {
  const live = vm_pu_abc.filter((_, phase) => energized_abc[phase]);
  return live.sort((a, b) => Math.abs(b - 1) - Math.abs(a - 1))[0];
}

/** All that is known of the network during an outage, in the shape of a result. */
export function outageResult({ violations, deenergized_buses: cutOff }) {
  const result = { violations: violations ?? [], buses: (cutOff ?? []).map((id) => ({ id, energized: false })) };
  for (const { table, id, field, value } of result.violations) (result[table] ??= []).push({ id, [field]: value });
  return result;
}
