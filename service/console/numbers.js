// Columns, orders and small statistics. Unlike Math.min(...values), they take lists of any length.

/** The lowest and the highest number, gaps left out. */
export function extent(values) {
  const known = values.filter(Number.isFinite);
  return [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

export const column = (rows, field) => rows.map((row) => row[field]);
export const byKey = (rows, field) => new Map(rows?.map((row) => [row[field], row]));

/** The rows that have this field, by its size whatever its sign, largest first. */
export const largestFirst = (rows, field) =>
  rows.filter((row) => row[field] != null).sort((a, b) => Math.abs(b[field]) - Math.abs(a[field]));

export const median = (values) => Float64Array.from(values).sort()[values.length >> 1];
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const mean = (points) => ({
  x: points.reduce((sum, { x }) => sum + x, 0) / points.length,
  y: points.reduce((sum, { y }) => sum + y, 0) / points.length,
});
