// Where the buses go: at the network's coordinates, or so that distance on the page follows the number of links between.
// The layout is stress minimisation by stochastic gradient descent, with a few pivots standing in for distant buses.

import { extent } from "../numbers.js";

const PIVOTS = 40;
const NEAREST = 40;
const ROUNDS = 30;
const MOST_LATITUDES = 45; // no grid reaches further from north to south
const RADIAN = Math.PI / 180;

/** Sets `x` and `y`, the latter downwards as on a screen. Returns whether the network has the coordinates for it. */
export function placeAtCoordinates(buses) {
  const located = buses.filter(({ row }) => row.x != null && row.y != null);
  const places = new Set(located.map(({ row }) => `${row.x} ${row.y}`));
  if (located.length < buses.length / 2 || places.size < 2) return false;
  const northing = areDegrees(located.map(({ row }) => row)) ? mercator : (y) => y;
  for (const bus of located) Object.assign(bus, { x: bus.row.x, y: -northing(bus.row.y) });
  // The list grows as it is walked, so each bus without coordinates joins the nearest one that has them.
  for (const bus of located) {
    for (const other of bus.neighbours) {
      if (other.x === undefined) located.push(Object.assign(other, { x: bus.x, y: bus.y }));
    }
  }
  for (const bus of buses) if (bus.x === undefined) Object.assign(bus, { x: located[0].x, y: located[0].y });
  return true;
}

/** Longitudes and latitudes lie within the globe's range, and unlike a drawing's coordinates they are seldom round. */
function areDegrees(points) {
  const isRound = (value) => Math.abs(10 * value - Math.round(10 * value)) < 1e-6;
  const round = points.filter(({ x, y }) => isRound(x) && isRound(y));
  const [south, north] = extent(points.map(({ y }) => y));
  const isOnGlobe = points.every(({ x, y }) => Math.abs(x) <= 180 && Math.abs(y) <= 85);
  return isOnGlobe && north - south < MOST_LATITUDES && round.length < points.length / 2;
}

/** Keeps angles true, so a grid looks as it does on a map. */
const mercator = (latitude) => Math.asinh(Math.tan(latitude * RADIAN)) / RADIAN;

/** Sets `x` and `y` of anything with an `index` and `neighbours`. A link is about 1 long. */
export function layOut(buses) {
  const adjacency = connected(buses.map(({ neighbours }) => neighbours.map(({ index }) => index)));
  const random = seededRandom();
  const springs = shuffled([...nearSprings(adjacency), ...pivotSprings(adjacency)], random);
  const [xs, ys] = [0, 1].map(() => Float64Array.from(buses, random));
  const longest = springs.reduce((most, { length }) => Math.max(most, length), 1);
  for (let round = 0; round < ROUNDS; round++) {
    const rate = longest ** 2 * (0.03 / longest ** 2) ** (round / (ROUNDS - 1));
    for (const { bus, anchor, length, weight } of springs) {
      const dx = xs[bus] - xs[anchor];
      const dy = ys[bus] - ys[anchor];
      const distance = Math.sqrt(dx * dx + dy * dy) || 1e-9;
      const pull = (Math.min(weight * rate, 1) * (distance - length)) / distance;
      xs[bus] -= pull * dx;
      ys[bus] -= pull * dy;
    }
  }
  const [cos, sin] = longAxis(xs, ys);
  buses.forEach((bus, at) => Object.assign(bus, { x: xs[at] * cos + ys[at] * sin, y: ys[at] * cos - xs[at] * sin }));
}

/** The number of links from `start` to each bus, nearest first, for all its neighbours and up to `limit` buses. */
function hops(adjacency, start, limit = Infinity) {
  const found = new Map([[start, 0]]);
  for (const [bus, count] of found) {
    for (const other of adjacency[bus]) {
      if (found.size > limit && count > 0) return found;
      if (!found.has(other)) found.set(other, count + 1);
    }
  }
  return found;
}

/** Islands are tied to the rim of the first one by links that are not drawn. */
function connected(adjacency) {
  const reached = new Set(hops(adjacency, 0).keys());
  const rim = [...reached].at(-1);
  for (const bus of adjacency.keys()) {
    if (reached.has(bus)) continue;
    for (const other of hops(adjacency, bus).keys()) reached.add(other);
    adjacency[bus].push(rim);
    adjacency[rim].push(bus);
  }
  return adjacency;
}

function* springsTo(anchor, distances, strength) {
  for (const [bus, length] of distances)
    if (length) yield { bus, anchor, length, weight: strength(length) / length ** 2 };
}

function* nearSprings(adjacency) {
  for (const anchor of adjacency.keys()) yield* springsTo(anchor, hops(adjacency, anchor, NEAREST), () => 1);
}

/** Each pivot is the bus furthest from those before it. From afar, it pulls for all the buses around it. */
function* pivotSprings(adjacency) {
  if (adjacency.length <= NEAREST) return;
  const toPivot = adjacency.map(() => adjacency.length);
  const strength = (length) => Math.min(adjacency.length / PIVOTS, length);
  for (let count = 0; count < PIVOTS; count++) {
    const pivot = toPivot.indexOf(extent(toPivot)[1]);
    const distances = hops(adjacency, pivot);
    for (const [bus, length] of distances) toPivot[bus] = Math.min(toPivot[bus], length);
    yield* springsTo(pivot, distances, strength);
  }
}

/** The direction in which the points spread most, to be turned level. */
function longAxis(xs, ys) {
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const covariance = (a, b) => mean(a.map((value, at) => value * b[at])) - mean(a) * mean(b);
  const angle = Math.atan2(2 * covariance(xs, ys), covariance(xs, xs) - covariance(ys, ys)) / 2;
  return [Math.cos(angle), Math.sin(angle)];
}

/** Seeded, so that a network looks the same every time. */
function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

function shuffled(items, random) {
  for (let at = items.length - 1; at > 0; at--) {
    const other = Math.floor(random() * (at + 1));
    [items[at], items[other]] = [items[other], items[at]];
  }
  // Copied, so that they also lie in memory in this order, which makes each round several times quicker.
  return items.map((item) => ({ ...item }));
}
