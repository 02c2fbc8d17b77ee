// A network as things to draw: buses, the links between them, and the devices on them.

import { median } from "../numbers.js";
import { placeBuses } from "./layout.js";

export const SIDES = {
  lines: ["from", "to"],
  branches: ["from", "to"],
  switches: ["from", "to"],
  transformers: ["hv", "lv"],
  transformers3w: ["hv", "mv", "lv"],
};
const DEVICES = ["sources", "generators", "loads", "motors", "shunts"];
const TURN = 2 * Math.PI;

/** Every element has `table`, `id` and its `row` in the network. `spacing` is the length of a usual link. */
export function graphOf(network) {
  const elements = (table) => (network[table] ?? []).map((row) => ({ table, id: String(row.id), row }));
  const buses = elements("buses").map((bus, index) => ({ ...bus, index, neighbours: [], devices: [] }));
  const busById = new Map(buses.map((bus) => [bus.id, bus]));
  const links = Object.entries(SIDES).flatMap(([table, sides]) =>
    elements(table).map((link) => ({
      ...link,
      ends: sides.map((side) => ({ side, bus: busById.get(String(link.row[`${side}_bus`])) })),
    })),
  );
  const devices = DEVICES.flatMap(elements).map((device) => ({ ...device, bus: busById.get(String(device.row.bus)) }));
  for (const device of devices) device.bus.devices.push(device);
  for (const { ends } of links) {
    for (const { bus } of ends) bus.neighbours.push(...ends.map((end) => end.bus).filter((other) => other !== bus));
  }
  placeBuses(buses);
  const spacing = usualLength(links);
  separate(buses, spacing);
  fanOut(links);
  buses.forEach(arrangeAround);
  return { buses, links, devices, spacing };
}

export const busesOf = (element) => element.ends?.map(({ bus }) => bus) ?? [element.bus ?? element];

/** The buses within two links of an element. */
export function surroundings(element) {
  const widened = (buses) => [...new Set(buses.flatMap((bus) => [bus, ...bus.neighbours]))];
  return new Set(widened(widened(busesOf(element))));
}

function usualLength(links) {
  const lengths = links.map(({ ends: [a, b] }) => Math.hypot(a.bus.x - b.bus.x, a.bus.y - b.bus.y));
  return median(lengths.filter(Boolean)) ?? 1;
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
