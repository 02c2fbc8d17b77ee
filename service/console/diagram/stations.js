// A node-breaker model has many buses in each station. Laid out as equals, they would hide the lines between stations.

import { mean } from "../numbers.js";
import { layOut } from "./layout.js";

const STATION_RADIUS = 0.27; // of a line's length
const LONGEST_SWITCH = 0.12;

/** Lays out the stations, which are the buses that switches join, and then each station around its place. */
export function layOutByStation(buses) {
  const stations = stationsOf(buses);
  const stationOf = new Map(stations.flatMap((station) => station.buses.map((bus) => [bus, station])));
  for (const station of stations) {
    const reached = new Set(station.buses.flatMap(({ neighbours }) => neighbours.map((bus) => stationOf.get(bus))));
    station.neighbours = [...reached].filter((other) => other !== station);
  }
  layOut(stations);
  for (const station of stations) placeWithin(station, stationOf);
}

function stationsOf(buses) {
  const [stations, seen] = [[], new Set()];
  for (const start of buses) {
    if (seen.has(start)) continue;
    const members = new Set([start]);
    for (const bus of members) {
      seen.add(bus);
      for (const link of bus.links) if (link.table === "switches") for (const end of link.ends) members.add(end.bus);
    }
    stations.push({ index: stations.length, buses: [...members] });
  }
  return stations;
}

function placeWithin(station, stationOf) {
  const nodes = new Map(station.buses.map((bus, index) => [bus, { index, x: 0, y: 0 }]));
  for (const [bus, node] of nodes) node.neighbours = bus.neighbours.map((other) => nodes.get(other)).filter(Boolean);
  if (nodes.size > 1) layOut([...nodes.values()]);
  const centre = mean([...nodes.values()]);
  for (const node of nodes.values()) Object.assign(node, { x: node.x - centre.x, y: node.y - centre.y });
  const radius = [...nodes.values()].reduce((most, { x, y }) => Math.max(most, Math.hypot(x, y)), 0);
  // Where nearly all is one station, it is the picture.
  const scale = station.neighbours.length ? Math.min(STATION_RADIUS / radius, LONGEST_SWITCH) : LONGEST_SWITCH;
  const [cos, sin] = facingItsLines(station, nodes, stationOf).map((each) => each * scale);
  for (const [bus, { x, y }] of nodes) {
    Object.assign(bus, { x: station.x + x * cos - y * sin, y: station.y + x * sin + y * cos });
  }
}

/** The turn that best points each bay towards the station at its line's other end. */
function facingItsLines(station, nodes, stationOf) {
  let [along, across] = [0, 0];
  for (const [bus, { x, y }] of nodes) {
    for (const other of bus.neighbours.map((each) => stationOf.get(each))) {
      along += x * (other.x - station.x) + y * (other.y - station.y);
      across += x * (other.y - station.y) - y * (other.x - station.x);
    }
  }
  const angle = Math.atan2(across, along);
  return [Math.cos(angle), Math.sin(angle)];
}
