// The shapes that most charts have: ranked bars, values in their ranges, a value at each bus, and values over time.

import { column, extent } from "../numbers.js";
import { label, unitOf, withUnit } from "../words.js";
import { ALARM, EARLIER, INK, PALETTE, plain } from "./plot.js";

const FEWEST_ROWS = 3;
const MOST_RANKED = 12;
const MOST_RANGES = 16;
const MOST_NAMED_BUSES = 30;
const MOST_DRAWN_BUSES = 1500;
const MOST_MARKED_STEPS = 50;
const MOST_LETTERS = 28;
const BAR_HEIGHT = 18;

const shortened = (text) =>
  text.length > MOST_LETTERS ? `${text.slice(0, 15)}…${text.slice(16 - MOST_LETTERS)}` : text;

/** Places are numbered, so that two with one title stay apart and no title is taken for a number or a date. */
export function namedAxis(titles, more) {
  const ticktext = titles.map((title) => plain(shortened(title)));
  return {
    tickmode: "array",
    tickvals: [...titles.keys()],
    ticktext,
    showgrid: false,
    zeroline: false,
    ticklabelstandoff: 5,
    ...more,
  };
}

/** One or two rows get empty space around them, or their bars would fill the chart. */
export function rowsAxis(titles) {
  const space = Math.max(FEWEST_ROWS - titles.length, 0) / 2;
  return namedAxis(titles, { range: [titles.length - 0.5 + space, -0.5 - space] });
}

/** The layout for `byBus` with bars. Many bars stand without gaps, as they are thinner than a pixel. */
export const barsFor = (buses) => ({ barmode: "overlay", bargap: buses.length > MOST_NAMED_BUSES ? 0 : 0.3 });

const heightFor = (rows) => Math.max(90 + BAR_HEIGHT * rows, 150);
export const hovers = (texts) => ({ hovertext: texts.map(plain), hoverinfo: "text" });
const tick = (color) => ({ symbol: "line-ns", size: 15, line: { color, width: 2 } });

/** A trace of marks on the rows of a chart. */
function marksOnRows(name, values, marker, format = String) {
  const texts = values.map((value) => (value == null ? "" : `${name}: ${format(value)}`));
  return (
    values.some((value) => value != null) && {
      name,
      mode: "markers",
      x: values,
      y: [...values.keys()],
      marker,
      ...hovers(texts),
    }
  );
}

/**
 * Each of `bars` is {title, value, element?, colour?, limit?, earlier?, remark?, text?}. The first few are drawn.
 * A bar with a `text` has no figure of its own: it is hatched, and shows the text.
 */
export function rankedBars({ title, field, bars, note, unit = unitOf(field) }) {
  const shown = bars.slice(0, MOST_RANKED);
  if (!shown.length) return null;
  const text = (value) => withUnit(field, value);
  const colour = (bar) => bar.colour ?? (bar.limit != null && bar.value > bar.limit ? ALARM : PALETTE[0]);
  const trace = {
    type: "bar",
    orientation: "h",
    x: column(shown, "value"),
    y: [...shown.keys()],
    marker: { color: shown.map(colour), pattern: { shape: shown.map((bar) => (bar.text ? "/" : "")), solidity: 0.15 } },
    text: shown.map((bar) => bar.text ?? ""),
    textposition: "inside",
    insidetextanchor: "middle",
    textfont: { color: INK, weight: 600 },
    customdata: column(shown, "element"),
    showlegend: false,
    ...hovers(
      shown.map((bar) => [`${bar.title}: ${bar.text ?? text(bar.value)}`, bar.remark].filter(Boolean).join(", ")),
    ),
  };
  const earlier = marksOnRows(
    "Earlier",
    column(shown, "earlier"),
    { symbol: "diamond", size: 8, color: EARLIER, line: { color: "white", width: 1 } },
    text,
  );
  const marks = [marksOnRows("Limit", column(shown, "limit"), tick(INK), text), earlier].filter(Boolean);
  const rest = bars.length > shown.length && `The first ${shown.length} of ${bars.length.toLocaleString("en")}`;
  return {
    title,
    unit,
    note: [rest, note].filter(Boolean).join(". "),
    height: heightFor(shown.length),
    data: [trace, ...marks],
    layout: { yaxis: rowsAxis(column(shown, "title")), xaxis: { rangemode: "tozero" }, showlegend: marks.length > 0 },
  };
}

/**
 * A grey bar from `low` to `high` for each row, with a ring at its `start` and a dot at its `field`.
 * Where one edge is missing, the bar runs out of the chart on that side.
 */
export function inRanges({ title, field, rows: all, ...settings }) {
  const { rangeName, startName = "Start", endName = "Result", isAlarming = () => false } = settings;
  const rows = all.slice(0, MOST_RANGES);
  if (!rows.length) return null;
  const text = (value) => withUnit(field, value);
  const [least, most] = extent(rows.flatMap((row) => [row.low, row.high, row.start, row[field]]));
  const margin = (most - least || Math.abs(most) / 10 || 1) / 10;
  const [left, right] = [least - margin, most + margin];
  const edges = ({ low, high }) => (low == null && high == null ? [null, null] : [low ?? left, high ?? right]);
  const edgeText = (value) => (value == null ? "No limit" : text(value));
  const range = {
    name: rangeName,
    showlegend: Boolean(rangeName),
    mode: "lines",
    x: rows.flatMap((row) => [...edges(row), null]),
    y: rows.flatMap((_, at) => [at, at, null]),
    line: { color: "#d5dde4", width: 10 },
    ...hovers(rows.flatMap(({ low, high }) => [edgeText(low), edgeText(high), ""])),
  };
  const end = {
    ...marksOnRows(endName, column(rows, field), {
      size: 10,
      color: rows.map((row) => (isAlarming(row) ? ALARM : PALETTE[0])),
    }),
    customdata: column(rows, "element"),
    ...hovers(
      rows.map((row) => `${row.title}: ${text(row[field])}${row.status ? `, ${label(row.status).toLowerCase()}` : ""}`),
    ),
  };
  const start = marksOnRows(
    startName,
    column(rows, "start"),
    { symbol: "circle-open", size: 10, color: EARLIER, line: { width: 2 } },
    text,
  );
  return {
    title,
    unit: unitOf(field),
    note: all.length > rows.length && `The first ${rows.length} of ${all.length}`,
    height: heightFor(rows.length),
    data: [range, start, end].filter(Boolean),
    layout: { yaxis: rowsAxis(column(rows, "title")), xaxis: { range: [left, right] } },
  };
}

/**
 * `buses` are rows with an `id`. Few keep the network's order. Many are sorted by `order`, and very many thinned,
 * keeping both ends and those that `stands` out. Each of `series` is {name, of(bus), ...a trace's own settings}.
 */
export function byBus({ title, field, buses, elements, series, order = series[0].of, stands = () => false }) {
  const rated = buses.filter((bus) => order(bus) != null);
  if (!rated.length) return null;
  const isNamed = rated.length <= MOST_NAMED_BUSES;
  const every = Math.ceil(rated.length / MOST_DRAWN_BUSES);
  const sorted = isNamed ? rated : rated.toSorted((a, b) => order(b) - order(a));
  const keepsAll = sorted.filter(stands).length <= MOST_DRAWN_BUSES;
  const places = [...sorted.keys()].filter(
    (at) => at % every === 0 || at === sorted.length - 1 || (keepsAll && stands(sorted[at])),
  );
  const rows = places.map((at) => sorted[at]);
  const names = rows.map(({ id }) => elements.name("buses", id));
  const data = series.map(({ name, of, colourOf, errorOf, shift = 0, marker, ...trace }) => ({
    name,
    mode: "markers",
    x: places.map((at) => at + (isNamed ? shift : 0)),
    y: rows.map((bus) => of(bus) ?? null),
    marker: { size: isNamed ? 8 : 4, ...(colourOf && { color: rows.map(colourOf) }), ...marker },
    ...(errorOf && isNamed && { error_y: { array: rows.map(errorOf), thickness: 1, color: PALETTE[0] } }),
    customdata: rows.map(({ id }) => ({ table: "buses", id })),
    ...hovers(rows.map((bus, at) => `${names[at]}: ${withUnit(field, of(bus))}${name ? ` (${name})` : ""}`)),
    ...trace,
  }));
  const xaxis = isNamed
    ? namedAxis(names, { tickangle: -40 })
    : { title: { text: "Buses, highest first" }, zeroline: false };
  const note = every > 1 && `One bus in ${every} is drawn`;
  return {
    title,
    unit: unitOf(field),
    note,
    data: data.filter(({ y }) => y.some((value) => value != null)),
    layout: { xaxis },
  };
}

/** Each of `lines` is {name, values, ...a trace's own settings}. A failed step is a gap. */
export function overTime({ title, field, time, lines, note, shape }) {
  const drawn = lines.filter(({ values }) => values.some((value) => value != null));
  const data = drawn.map(({ name, values, line, ...trace }) => ({
    name: plain(name),
    mode: values.length > MOST_MARKED_STEPS ? "lines" : "lines+markers",
    x: time.places,
    y: values,
    line: { width: 1.5, shape, ...line },
    marker: { size: 4 },
    ...trace,
  }));
  const layout = { xaxis: { ...time.axis }, hovermode: "x unified" };
  return data.length > 0 && { title, unit: unitOf(field), note, data, layout, isOverTime: true };
}

/** Labels that are all dates, or all rising numbers, get a true axis. Any others stand in a row as they are. */
export function timeOf(labels) {
  const texts = labels.map(String);
  const isRising = (values) => values.every((value, at) => Number.isFinite(value) && (!at || value > values[at - 1]));
  const numbers = texts.map((text) => (text.trim() ? Number(text) : NaN));
  if (isRising(numbers)) return { places: numbers, axis: { type: "linear", title: { text: "Step" } } };
  const times = texts.map(timeIn);
  if (times.every((time) => Number.isFinite(time?.ms)) && times.at(-1).ms > times[0].ms) return dateAxis(times);
  const seen = new Map();
  const distinct = (text) => {
    seen.set(text, (seen.get(text) ?? 0) + 1);
    return plain(seen.get(text) > 1 ? `${text} (${seen.get(text)})` : text);
  };
  return { places: texts.map(distinct), axis: { type: "category", nticks: 5, autotickangles: [0, -30, -90] } };
}

/** Labels with one offset keep their own clock. Where it changes, as for summer time, UTC is drawn. The axis says which. */
function dateAxis(times) {
  const offsets = new Set(column(times, "offset"));
  const offset = offsets.size === 1 ? times[0].offset : "Z";
  const zone = offset === "Z" ? "UTC" : `UTC${offset}`;
  const places = times.map((time) => new Date(offsets.size === 1 ? time.clockMs : time.ms).toISOString().slice(0, 19));
  if (!offset) return { places, axis: { type: "date" } };
  return {
    places,
    axis: { type: "date", title: { text: `Time in ${zone}` }, hoverformat: `%Y-%m-%d %H:%M:%S ${zone}` },
  };
}

/**
 * A label as {ms, clockMs, offset}: the instant, and what a clock at that offset shows. Dates have the year first, or
 * the day first with dots. With slashes, day and month cannot be told apart.
 */
function timeIn(text) {
  const iso = text.replace(/^(\d\d)\.(\d\d)\.(\d{4})/, "$3-$2-$1");
  const parts = iso.match(/^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::[\d.]+)?) ?(Z|[+-]\d\d:?\d\d)?)?$/);
  if (!parts) return null;
  const [, date, clock = "00:00", offset] = parts;
  return { ms: Date.parse(`${date}T${clock}${offset ?? "Z"}`), clockMs: Date.parse(`${date}T${clock}Z`), offset };
}
