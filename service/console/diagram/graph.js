// A network as things to draw: buses, the links between them, and the devices on them.

import { DEVICES, SIDES, keyOf } from "../network.js";
import { median } from "../numbers.js";
import { layOut, placeAtCoordinates } from "./layout.js";
import { layOutByStation } from "./stations.js";

const TURN = 2 * Math.PI;

/**
 * Every element has `table`, `id`, `key`, `name` and its `row` in the network. `spacing` is the length of a usual link.
 * The buses stay where the graph `before` has them, if that has the same `shape`.
 */
export function graphOf(network, before) {
  const elementsOf = (table) =>
    (network[table] ?? []).map((row) => ({
      table,
      id: String(row.id),
      key: keyOf({ table, id: row.id }),
      name: row.name?.trim() || String(row.id),
      row,
    }));
  const buses = elementsOf("buses").map((bus, index) => ({ ...bus, index, neighbours: [], links: [], devices: [] }));
  const busById = new Map(buses.map((bus) => [bus.id, bus]));
  const links = Object.keys(SIDES)
    .flatMap(elementsOf)
    .map((link) => ({ ...link, ends: endsOf(link, busById) }))
    .filter(({ ends }) => ends.length > 1);
  const devices = DEVICES.flatMap(elementsOf)
    .map((device) => ({ ...device, bus: busById.get(String(device.row.bus)) }))
    .filter(({ bus }) => bus);
  for (const device of devices) device.bus.devices.push(device);
  for (const link of links) {
    for (const { bus } of link.ends) {
      bus.links.push(link);
      bus.neighbours.push(...busesOf(link).filter((other) => other !== bus));
    }
  }
  const shape = String(
    buses.map(({ id, row, neighbours }) => [id, row.x, row.y, neighbours.map(({ index }) => index)]),
  );
  const spacing = shape === before?.shape ? placeAsIn(before, buses) : placeAnew(buses, links);
  fanOut(links);
  buses.forEach(arrangeAround);
  const elements = new Map([...buses, ...links, ...devices].map((element) => [element.key, element]));
  return { buses, links, elements, spacing, shape };
}

/** One for each bus, with the `sides` that are on it. */
function endsOf({ table, row }, busById) {
  const sides = SIDES[table].filter((side) => busById.has(String(row[`${side}_bus`])));
  const byBus = Map.groupBy(sides, (side) => busById.get(String(row[`${side}_bus`])));
  return [...byBus].map(([bus, own]) => ({ bus, side: own[0], sides: own }));
}

function placeAsIn(graph, buses) {
  graph.buses.forEach(({ x, y }, index) => Object.assign(buses[index], { x, y }));
  return graph.spacing;
}

function placeAnew(buses, links) {
  const isNodeBreaker = links.filter(({ table }) => table === "switches").length > links.length / 2;
  if (!placeAtCoordinates(buses)) (isNodeBreaker ? layOutByStation : layOut)(buses);
  const spacing = usualLength(links, 1);
  separate(buses, spacing);
  return spacing;
}

export const busesOf = (element) => element.ends?.map(({ bus }) => bus) ?? [element.bus ?? element];

/** The buses within two links of an element. */
export function surroundings(element) {
  const widened = (buses) => [...new Set(buses.flatMap((bus) => [bus, ...bus.neighbours]))];
  return new Set(widened(widened(busesOf(element))));
}

export function usualLength(links, ifNone) {
  const lengths = links.map(({ ends: [a, b] }) => Math.hypot(a.bus.x - b.bus.x, a.bus.y - b.bus.y));
  return median(lengths.filter(Boolean)) ?? ifNone;
}

/** The buses of a substation often share its coordinates. */
function separate(buses, spacing) {
  for (const together of Map.groupBy(buses, ({ x, y }) => `${x} ${y}`).values()) {
    together.forEach((bus, index) => {
      const reach = 0.5 * spacing * Math.sqrt(index);
      bus.x += reach * Math.cos(2.4 * index);
      bus.y += reach * Math.sin(2.4 * index);
    });
  }
}

/** Parallel links get lanes side by side, counted from the straight line. */
function fanOut(links) {
  const route = ({ ends }) => String(ends.map(({ bus }) => bus.index).sort());
  for (const parallel of Map.groupBy(links, route).values()) {
    parallel.forEach((link, index) => {
      const [a, b] = link.ends;
      link.lane = (index - (parallel.length - 1) / 2) * Math.sign(b.bus.index - a.bus.index);
    });
  }
}

/** A bus's devices share the widest angle that its links leave free. */
function arrangeAround(bus) {
  const taken = bus.neighbours.map(({ x, y }) => Math.atan2(y - bus.y, x - bus.x)).sort((a, b) => a - b);
  const gaps = taken.map((start, index) => ({ start, width: (taken[index + 1] ?? taken[0] + TURN) - start }));
  const { start, width } = gaps.sort((a, b) => b.width - a.width)[0] ?? { start: 0, width: TURN };
  bus.devices.forEach((device, index) => (device.angle = start + (width * (index + 1)) / (bus.devices.length + 1)));
}
