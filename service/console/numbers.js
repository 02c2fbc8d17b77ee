// Small statistics that, unlike Math.min(...values), take lists of any length.

/** The lowest and the highest number, gaps left out. */
export function extent(values) {
  const known = values.filter(Number.isFinite);
  return [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

export const median = (values) => Float64Array.from(values).sort()[values.length >> 1];
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
