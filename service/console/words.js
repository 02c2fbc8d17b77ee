// Field names and values as people read them. A field's name ends in its unit, so new fields need no entry here.

const UNITS = {
  kv: "kV",
  ka: "kA",
  mw: "MW",
  mvar: "Mvar",
  mva: "MVA",
  kw: "kW",
  ohm: "Ω",
  us: "µS",
  siemens: "S",
  s: "s",
  pu: "p.u.",
  deg: "°",
  percent: "%",
  c: "°C",
  km: "km",
};
const SYMBOLS = {
  vm: "U",
  va: "angle",
  vll: "U line",
  vn: "Un",
  p: "P",
  q: "Q",
  i: "I",
  r: "R",
  x: "X",
  g: "G",
  b: "B",
  r0: "R0",
  x0: "X0",
  b0: "B0",
  r1: "R1",
  x1: "X1",
  ikss: "Ik″",
  skss: "Sk″",
  ip: "ip",
  ith: "Ith",
  hv: "HV",
  mv: "MV",
  lv: "LV",
  dc: "DC",
  deenergized: "de-energized",
};
const NAMES = {
  c: "c",
  transformers3w: "Three-winding transformers",
  worst: "Worst outages",
  iec60909: "IEC 60909",
  newton_raphson: "Newton-Raphson",
  gauss_seidel: "Gauss-Seidel",
  ip_ka: "ip",
};
// These matter most when they are tiny; in any other field so small a value is rounding noise.
const RESIDUALS = ["max_mismatch_pu", "max_voltage_change_pu"];
const NOISE = 1e-10;
const DECIMALS = { pu: 4, percent: 1, deg: 2, siemens: 6 };

function parse(field) {
  const words = field.replace(/_abc$/, "").split("_");
  const unit = words.length > 1 && Object.hasOwn(UNITS, words.at(-1)) ? words.pop() : null;
  return { words, unit };
}

export function label(field) {
  const text = parse(field)
    .words.map((word) => SYMBOLS[word] ?? word)
    .join(" ");
  return NAMES[field] ?? text.charAt(0).toUpperCase() + text.slice(1);
}

export const labelWithPhases = (field) =>
  `${label(field)} ${field.endsWith("_abc") ? phasesOf(field).join(" / ") : ""}`.trim();
export const unitOf = (field) => UNITS[parse(field).unit] ?? "";
export const phasesOf = (field) => (field.startsWith("vll_") ? ["ab", "bc", "ca"] : ["a", "b", "c"]);
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

export function valueText(field, value) {
  if (value == null || value.length === 0) return "–";
  if (Array.isArray(value)) return listText(field, value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? numberText(field, value) : String(value);
}

export const withUnit = (field, value) => `${valueText(field, value)} ${value == null ? "" : unitOf(field)}`.trim();

/** A violation's value, with as many decimals as tell it from its limit. */
export function excessText({ field, value, limit }) {
  const looksEqual = withUnit(field, value) === withUnit(field, limit);
  return looksEqual ? `${value.toFixed(6)} ${unitOf(field)}` : withUnit(field, value);
}

function listText(field, values) {
  const start = values
    .slice(0, 3)
    .map((value) => valueText(field, value))
    .join(" / ");
  return values.length > 3 ? `${start} … (${values.length})` : start;
}

/** A fixed number of decimals, so that the points line up, unless they would hide the value. */
function numberText(field, value) {
  const { unit } = parse(field);
  const size = Math.abs(value);
  if (!unit && Number.isInteger(value)) return String(value);
  const decimals = DECIMALS[unit] ?? 3;
  if (RESIDUALS.includes(field) || size >= 1e9) return value.toExponential(1);
  if (size < NOISE) return (0).toFixed(decimals);
  if (size < 1e-4) return value.toExponential(1);
  return size < 10 ** (1 - decimals) ? value.toPrecision(2) : value.toFixed(decimals);
}
