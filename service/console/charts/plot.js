// A chart of values over a row of labelled places, such as buses, steps or iterations.

import { card, html, svg } from "../dom.js";
import { extent } from "../numbers.js";
import { unitOf, withUnit } from "../words.js";

export const PALETTE = ["#1f6fb5", "#d9822b", "#2a9d78", "#8a5cc2", "#8c6239", "#d65c9e", "#5f6f7f", "#a3a31d"];
export const ALARM = "#cf3434";
export const [WIDTH, HEIGHT] = [380, 190];
const [LEFT, RIGHT, TOP] = [46, WIDTH - 10, 10];
const MOST_LABELS = 15;
const MOST_MARKED = 60;
const LETTER_WIDTH = 6.6;

/**
 * Each of `series` is {name, values, mark, colour?, isAlarming?, shift?}, its mark being "line", "dots", "bars" or "limit".
 * `shift` moves dots aside by a share of their place. A gap in the values stays a gap.
 */
export function plot({ title, field, labels, series, logarithmic = false, note }) {
  const values = series.flatMap((one) => one.values).filter((value) => value != null && (!logarithmic || value > 0));
  if (!values.length) return null;
  const { axis, bottom, x, slot } = placesAxis(labels);
  const range = extent(series.some(({ mark }) => mark === "bars") ? [0, ...values] : values);
  const { ticks, share } = (logarithmic ? logarithmicScale : linearScale)(...range);
  const frame = { x, slot, y: (value) => bottom - share(value) * (bottom - TOP) };
  const grid = ticks.map(([value, text]) => [
    svg("line", { class: "grid", x1: LEFT, x2: RIGHT, y1: frame.y(value), y2: frame.y(value) }),
    svg("text", { x: LEFT - 6, y: frame.y(value) + 3.5, "text-anchor": "end" }, text),
  ]);
  const coloured = series.map((one, index) => ({ colour: PALETTE[index % PALETTE.length], ...one }));
  const marks = coloured.map((one) =>
    seriesMarks(one, frame, (at) => `${labels[at]}: ${withUnit(field, one.values[at])}`),
  );
  return chartCard(
    title,
    unitOf(field),
    [grid, axis, marks],
    coloured.filter(({ name }) => name),
    note,
  );
}

export function chartCard(title, unit, shapes, named, note) {
  const keys = named.map(({ name, colour, mark }) =>
    html("span", {}, html("i", { class: mark, style: `background: ${colour}` }), name),
  );
  return card(
    [title, " ", html("small", {}, unit)],
    svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title }, shapes),
    html("p", { class: "keys" }, keys, note),
  );
}

function placesAxis(labels) {
  const slot = (RIGHT - LEFT) / labels.length;
  const x = (index) => LEFT + slot * (index + 0.5);
  const every = Math.ceil(labels.length / MOST_LABELS);
  const shown = labels.flatMap((text, index) => (index % every ? [] : { text: shortened(String(text)), index }));
  const widest = extent(shown.map(({ text }) => text.length))[1] * LETTER_WIDTH;
  const isSlanted = widest > slot * every - 4;
  const bottom = HEIGHT - 20 - (isSlanted ? widest * 0.62 : 0);
  const axis = shown.map(({ text, index }) => {
    const transform = `translate(${x(index)} ${bottom + 14}) rotate(${isSlanted ? -40 : 0})`;
    return svg("text", { transform, "text-anchor": isSlanted ? "end" : "middle" }, text);
  });
  return { axis, bottom, x, slot };
}

const shortened = (text) => (text.length > 13 ? `${text.slice(0, 6)}…${text.slice(-6)}` : text);

function linearScale(low, high) {
  const span = Math.max(high - low, Math.abs(high) * 1e-3) || 1;
  const decade = 10 ** Math.floor(Math.log10(span / 5));
  const step = [1, 2, 5, 10].find((factor) => factor * decade >= span / 5) * decade;
  const first = Math.floor(low / step + 1e-9);
  const count = Math.max(Math.ceil(high / step - 1e-9) - first, 1);
  const values = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const text = (value) => (decimals > 5 || Math.abs(value) >= 1e6 ? value.toExponential(1) : value.toFixed(decimals));
  return { ticks: values.map((value) => [value, text(value)]), share: (value) => (value / step - first) / count };
}

function logarithmicScale(low, high) {
  const first = Math.floor(Math.log10(low));
  const step = Math.max(Math.ceil((Math.log10(high) - first) / 6), 1);
  const count = Math.max(Math.ceil((Math.log10(high) - first) / step), 1);
  const powers = Array.from({ length: count + 1 }, (_, index) => first + index * step);
  return {
    ticks: powers.map((power) => [10 ** power, `1e${power}`]),
    share: (value) => Math.max(Math.log10(value) - first, 0) / (count * step),
  };
}

function seriesMarks({ values, mark, colour, isAlarming, shift = 0 }, { x, y, slot }, tooltip) {
  const known = [...values.keys()].filter((at) => values[at] != null);
  const fill = (at) => (isAlarming?.(at) ? ALARM : colour);
  const dots = (places, r) =>
    places.map((at) =>
      svg("circle", { cx: x(at + shift), cy: y(values[at]), r, fill: fill(at) }, svg("title", {}, tooltip(at))),
    );
  if (mark === "dots") return dots(known, values.length > MOST_MARKED ? 1.2 : 3);
  if (mark === "limit") {
    const d = known.map((at) => `M${x(at) - slot / 2} ${y(values[at])}h${slot}`).join("");
    return svg("path", { class: "limit", d, stroke: colour });
  }
  if (mark === "bars") {
    const width = values.length > MOST_MARKED ? slot : Math.min(0.7 * slot, 40);
    const box = (at) => ({ x: x(at) - width / 2, y: y(values[at]), width, height: Math.max(y(0) - y(values[at]), 0) });
    return known.map((at) => svg("rect", { ...box(at), fill: fill(at) }, svg("title", {}, tooltip(at))));
  }
  const d = known.map((at) => `${values[at - 1] == null ? "M" : "L"}${x(at)} ${y(values[at])}`).join("");
  const isAlone = (at) => values[at - 1] == null && values[at + 1] == null;
  return [
    svg("path", { class: "line", d, stroke: colour }),
    dots(values.length > MOST_MARKED ? known.filter(isAlone) : known, 2.2),
  ];
}
