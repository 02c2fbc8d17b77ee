// Paints a scene on the canvas. Symbols and arrows appear as zooming makes room for them.

import { clamp } from "../numbers.js";
import { paintLabels } from "./labels.js";
import { DEAD } from "./overlay.js";

const INK = "#33414e";
const FAINT = "#e9edf0";
const SELECTED = "rgb(31 111 181 / 30%)";
const VIOLATING = "rgb(207 52 52 / 35%)";
const ARROWS_FROM = 12;
const SYMBOLS_FROM = 24;

// Drawn around the origin. Those that do not stand upright point away from their bus.
const DEVICE_SYMBOLS = {
  generators: new Path2D("M8 0A8 8 0 1 1 8 -.01M-5 0q2.5 -6 5 0t5 0"),
  motors: new Path2D("M8 0A8 8 0 1 1 8 -.01M-4 4v-8l4 5l4 -5v8"),
  sources: new Path2D("M-8 -8h16v16h-16zM-8 0l8 -8l8 8l-8 8zM-8 -8l16 16M8 -8l-16 16"),
  loads: new Path2D("M-5 -5L5 0L-5 5z"),
  shunts: new Path2D("M0 -7v14M3.5 -4.5v9M7 -2v4"),
};
const UPRIGHT = ["generators", "motors", "sources"];
const ARROW = new Path2D("M1 0L-1 .8L-1 -.8z");

export function paint(context, scene, overlay, selected) {
  const { buses, links, devices, backdrop, room } = scene;
  const [radius, width] = [clamp(room / 8, 1.5, 8), clamp(room / 20, 0.8, 3)];
  context.lineCap = context.lineJoin = "round";
  for (const { ends, at } of backdrop.links) stroke(context, legPoints(ends, at), FAINT, 1);
  for (const { at } of backdrop.buses) disc(context, at, 2, DEAD);
  // A bus stands in for its devices while they are too small to draw.
  const standsFor = (element) => [element, ...((!devices.length && element.devices) || [])];
  const halo = ({ element }) =>
    element === selected ? SELECTED : standsFor(element).some((each) => overlay.isViolating(each)) && VIOLATING;
  for (const link of links) paintLink(context, link, room, width, overlay);
  // Halos lie over the links, so that they show in a crowd, but never tint a bus.
  for (const link of links.filter(halo)) stroke(context, legPoints(link.ends, link.at), halo(link), width + 8);
  for (const device of devices) paintDevice(context, device);
  for (const { element, at } of buses) disc(context, at, radius, overlay.colour(element), radius > 3.5 && INK, 1.2);
  for (const bus of buses.filter(halo)) disc(context, bus.at, radius + 4, null, halo(bus), 6);
  for (const device of devices.filter(halo)) disc(context, device.at, 12, null, halo(device), 6);
  paintLabels(context, scene, overlay);
}

const legPoints = (ends, at) => ends.flatMap((end) => [end, at]);

function paintLink(context, { element, ends, at }, room, width, overlay) {
  const colour = overlay.colour(element);
  const legs = element.ends.map((end, index) => ({ end, from: ends[index], angle: angleOf(ends[index], at) }));
  for (const { end, from, angle } of legs) {
    const isOpen = overlay.isOpen(element, end);
    context.setLineDash(isOpen ? [width, 2.5 * width] : []);
    stroke(context, [from, at], isOpen ? DEAD : colour, width);
    const inflow = overlay.inflow(element, end);
    if (Math.abs(inflow) > 1e-6 && Math.min(room / 2, Math.hypot(at.x - from.x, at.y - from.y)) > ARROWS_FROM) {
      context.fillStyle = colour;
      const middle = { x: (from.x + at.x) / 2, y: (from.y + at.y) / 2 };
      placed(context, middle, angle + (inflow < 0 ? Math.PI : 0), 2 + 1.5 * width, () => context.fill(ARROW));
    }
  }
  context.setLineDash([]);
  if (room >= SYMBOLS_FROM) paintLinkSymbol(context, element, at, legs, colour, 3 * width);
}

function paintLinkSymbol(context, element, at, legs, colour, size) {
  if (element.table === "switches") {
    context.fillStyle = element.row.closed === false ? DEAD : colour;
    placed(context, at, legs[0].angle, size / 2, () => context.fillRect(-1, -1, 2, 2));
  } else if (isTransformer(element)) {
    const coils = legs.map(({ angle }) => ({
      x: at.x - 0.6 * size * Math.cos(angle),
      y: at.y - 0.6 * size * Math.sin(angle),
    }));
    for (const coil of coils) disc(context, coil, size, "white");
    for (const coil of coils) disc(context, coil, size, null, colour, size / 4.5);
  }
}

function isTransformer({ table, row, ends: [a, b] }) {
  if (table !== "branches") return table.startsWith("transformers");
  return (row.ratio ?? 1) !== 1 || Boolean(row.shift_deg) || a.bus.row.vn_kv !== b.bus.row.vn_kv;
}

function paintDevice(context, { element: { table, angle, row }, from, at }) {
  stroke(context, [from, at], row.in_service === false ? DEAD : INK, 1.2);
  context.fillStyle = table === "loads" ? context.strokeStyle : "white";
  placed(context, at, UPRIGHT.includes(table) ? 0 : angle, 1, () => {
    context.fill(DEVICE_SYMBOLS[table]);
    context.stroke(DEVICE_SYMBOLS[table]);
  });
}

const angleOf = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);

function stroke(context, points, colour, width) {
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

function disc(context, { x, y }, radius, fill, outline, width) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (outline) {
    context.strokeStyle = outline;
    context.lineWidth = width;
    context.stroke();
  }
}

function placed(context, { x, y }, angle, size, draw) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  context.scale(size, size);
  draw();
  context.restore();
}
