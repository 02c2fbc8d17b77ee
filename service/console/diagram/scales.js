// From a figure to a colour.

import { clamp, extent, median } from "../numbers.js";

const [BLUE, SKY, PALE, GREEN, AMBER, RED] = [
  [49, 54, 170],
  [58, 150, 221],
  [190, 220, 240],
  [72, 178, 140],
  [238, 170, 44],
  [207, 52, 52],
];
const BROWN = [160, 82, 22]; // not red, which is kept for what is over its limit
const GREY = [200, 206, 212];
const LEVEL_COLOURS = [
  "#a0284f",
  "#2a8f5a",
  "#1f6fb5",
  "#d9822b",
  "#8a5cc2",
  "#17a2b0",
  "#8c6239",
  "#d65c9e",
  "#a3a31d",
];
const OTHER_LEVELS = "#5f6f7f";

// The halos of marked elements.
export const VIOLATING = "rgb(207 52 52 / 35%)";
export const NOTABLE = "rgb(224 160 33 / 45%)";
export const DOUBTED = "rgb(138 92 194 / 45%)";
export const REMEDIAL = "rgb(23 176 190 / 45%)";

/** `stops` are [value, [red, green, blue]], rising. Beyond the ends the colour stays. */
export class Scale {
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

const evenly = (low, high, colours) =>
  colours.map((colour, at) => [low + ((high - low) * at) / (colours.length - 1), colour]);

export const LOADING = new Scale("Loading", "loading_percent", [
  [0, [134, 187, 170]],
  [50, [42, 150, 112]],
  [80, AMBER],
  [100, RED],
]);

/** ±10 %, or ±20 % if any bus lies beyond that. */
export function voltageScale(title, values) {
  const reach = values.some((value) => value && Math.abs(value - 1) > 0.1001) ? 0.2 : 0.1;
  return new Scale(title, "vm_pu", evenly(1 - reach, 1 + reach, [BLUE, SKY, GREEN, AMBER, BROWN]));
}

/** Differences that are only rounding get no colours of their own. */
export function spanning(title, field, values) {
  const [low, high] = extent(values);
  return low <= high
    ? new Scale(title, field, evenly(low, Math.max(high, low + 1e-4 * Math.abs(low)), [PALE, SKY, BLUE]))
    : null;
}

/** The median gets the middle colour, so that a few very large values do not make all others look alike. */
export function scarceToAmple(title, field, values) {
  const [low, high] = extent(values);
  const middle = median(values);
  const stops = evenly(low, high, [BROWN, AMBER, GREEN, SKY, BLUE]);
  if (low < middle && middle < high) {
    [stops[1][0], stops[2][0], stops[3][0]] = [(low + middle) / 2, middle, (middle + high) / 2];
  }
  return new Scale(title, field, stops);
}

export function aroundZero(title, field, values, leastReach = 0) {
  const reach = extent(values.filter(Number.isFinite).map(Math.abs))[1];
  if (!(reach >= 0)) return null;
  const size = Math.max(reach, leastReach) || 1;
  return new Scale(title, field, evenly(-size, size, [BLUE, SKY, GREY, AMBER, BROWN]));
}

/** The commonest nominal voltages get a colour each, the highest first. */
export class Levels {
  field = "vn_kv";

  constructor(values) {
    const counted = [...Map.groupBy(values.filter(Boolean), Number)].sort(([, a], [, b]) => b.length - a.length);
    const levels = counted
      .slice(0, LEVEL_COLOURS.length)
      .map(([level]) => level)
      .sort((a, b) => b - a);
    this.colours = new Map(levels.map((level, at) => [level, LEVEL_COLOURS[at]]));
    this.keys = levels.map((level) => ({ title: `${Number(level.toPrecision(5))} kV`, colour: this.colour(level) }));
    if (counted.length > levels.length) this.keys.push({ title: "Other", colour: OTHER_LEVELS });
  }

  colour(value) {
    return this.colours.get(value) ?? OTHER_LEVELS;
  }
}
