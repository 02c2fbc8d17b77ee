// Field names and values as people read them. A field's name ends in its unit, so new fields need no entry here.

const UNITS = {
  v: "V",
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
  m: "m",
  km: "km",
  h: "h",
  mwh: "MWh",
  mvarh: "Mvarh",
  mw2h: "MW²h",
  nf: "nF",
};
const SYMBOLS = {
  vm: "U",
  va: "angle",
  vll: "U line",
  vln: "U to neutral",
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
  ib: "Ib",
  idc: "idc",
  e: "energy",
  sn: "Sn",
  std: "σ",
  hv: "HV",
  mv: "MV",
  lv: "LV",
  dc: "DC",
  soc: "state of charge",
  gmr: "GMR",
  deenergized: "de-energized",
};
const NAMES = {
  c: "c",
  statcom: "STATCOM",
  security: "N-1 with remedies",
  security_day: "N-1 over a day",
  storage: "Storage and curtailment",
  four_wire: "Four-wire network",
  min_kv: "Lowest Un",
  curtailed_h: "Time curtailed",
  violation_h: "Time with violations",
  xdss_pu: "x″d",
  cos_phi: "cos φ",
  transformers3w: "Three-winding transformers",
  worst: "Worst outages",
  iec60909: "IEC 60909",
  newton_raphson: "Newton-Raphson",
  gauss_seidel: "Gauss-Seidel",
  ip_ka: "ip",
  idc_ka: "idc",
  transformers1p: "Single-phase transformers",
  dc: "DC",
  ac: "AC",
  std_dev: "Standard deviation",
  objective: "Objective J",
  binding: "Binding limits",
  exceeded: "Exceeded limits",
};
// These matter most when they are tiny; in any other field so small a value is rounding noise.
const RESIDUALS = ["max_mismatch_pu", "max_voltage_change_pu"];
const NOMINAL = /^vn_/;
const NOISE = 1e-10;
const DECIMALS = { v: 1, pu: 4, percent: 1, deg: 2, siemens: 6 };

const TIME = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
});
const DURATIONS = [
  ["d", 86_400],
  ["h", 3600],
  ["min", 60],
];

/** `r_ohm_per_km` has the words `r`, the unit `ohm`, and is per `km`. */
function parse(field) {
  const words = field.replace(/_abcn?$/, "").split("_");
  const isUnitLast = () => words.length > 1 && Object.hasOwn(UNITS, words.at(-1));
  const per = words.at(-2) === "per" && isUnitLast() ? words.splice(-2)[1] : null;
  const unit = isUnitLast() ? words.pop() : null;
  return { words, unit, per };
}

export function label(field) {
  const text = parse(field)
    .words.map((word) => (Object.hasOwn(SYMBOLS, word) ? SYMBOLS[word] : word))
    .join(" ");
  return NAMES[field] ?? text.charAt(0).toUpperCase() + text.slice(1);
}

export const labelWithPhases = (field) =>
  `${label(field)} ${field.endsWith("_abc") ? phasesOf(field).join(" / ") : ""}`.trim();
export function unitOf(field) {
  const { unit, per } = parse(field);
  if (!per) return UNITS[unit] ?? "";
  return unit ? `${UNITS[unit]}/${UNITS[per]}` : `per ${UNITS[per]}`;
}

/** A stored network goes by its file, since the name within an export is often that of many files, or missing. */
export const networkTitle = ({ file_name: fileName, name }) => fileName ?? name;

export const shortTime = (time) => TIME.format(new Date(time));

export function durationText(ms) {
  const seconds = Math.max(ms / 1000, 0);
  const [unit, size] = DURATIONS.find(([, each]) => seconds >= 2 * each) ?? ["s", 1];
  return `${Math.round(seconds / size)} ${unit}`;
}

export const phasesOf = (field) => (field.startsWith("vll_") ? ["ab", "bc", "ca"] : ["a", "b", "c"]);
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

export function valueText(field, value) {
  if (value == null || value.length === 0) return "–";
  if (Array.isArray(value)) return listText(field, value);
  if (typeof value === "object") return JSON.stringify(value);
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
  const { unit, per } = parse(field);
  const size = Math.abs(value);
  if (NOMINAL.test(field)) return String(Number(value.toPrecision(5)));
  if (!unit && !per && Number.isInteger(value)) return String(value);
  const decimals = per && !unit ? 2 : (DECIMALS[unit] ?? 3);
  if (RESIDUALS.includes(field) || size >= 1e9) return value.toExponential(1);
  if (size < NOISE) return (0).toFixed(decimals);
  if (size < 1e-4) return value.toExponential(1);
  return size < 10 ** (1 - decimals) ? value.toPrecision(2) : value.toFixed(decimals);
}
