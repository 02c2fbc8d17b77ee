// Paints a scene on the canvas. Symbols and arrows appear as zooming makes room for them.

import { clamp } from "../numbers.js";
import { paintLabels } from "./labels.js";
import { DEAD, PLAIN, UNOBSERVABLE } from "./overlay.js";

const INK = "#33414e";
const FAINT = "#e9edf0";
const SELECTED = "rgb(31 111 181 / 30%)";
const ARROWS_FROM = 12;
const SYMBOLS_FROM = 24;
const MANY_HALOS = 60;

// Drawn around the origin. Those that do not stand upright point away from their bus.
const DEVICE_SYMBOLS = {
  generators: new Path2D("M8 0A8 8 0 1 1 8 -.01M-5 0q2.5 -6 5 0t5 0"),
  motors: new Path2D("M8 0A8 8 0 1 1 8 -.01M-4 4v-8l4 5l4 -5v8"),
  sources: new Path2D("M-8 -8h16v16h-16zM-8 0l8 -8l8 8l-8 8zM-8 -8l16 16M8 -8l-16 16"),
  loads: new Path2D("M-5 -5L5 0L-5 5z"),
  shunts: new Path2D("M0 -7v14M3.5 -4.5v9M7 -2v4"),
};
const UPRIGHT = ["generators", "motors", "sources"];
const CONVERTER = new Path2D("M-8 -8h16v16h-16zM-4 -2h8M-4 2h8");
const FLASH = new Path2D("M4 -13L-7 2h6L-4 13L7 -2h-6z");
const ARROW = new Path2D("M1 0L-1 .8L-1 -.8z");

export function paint(context, scene, overlay, selected) {
  const { buses, links, devices, backdrop, room } = scene;
  const [radius, width] = [clamp(room / 8, 1.5, 8), clamp(room / 20, 1.1, 3)];
  context.lineCap = context.lineJoin = "round";
  for (const { ends, at } of backdrop.links) stroke(context, legPoints(ends, at), FAINT, 1);
  for (const { at } of backdrop.buses) disc(context, at, 2, DEAD);
  const halos = halosOf(scene, overlay, selected);
  // A few halos lie on top, so that they show in a crowd. Many would hide it.
  const areOnTop = room < SYMBOLS_FROM && halos.length < MANY_HALOS;
  if (!areOnTop) paintHalos(context, halos, radius, width, halos.length < MANY_HALOS ? 6 : 3);
  for (const link of links) paintLink(context, link, room, width, overlay);
  for (const device of devices) paintDevice(context, device, overlay);
  for (const { element, at } of buses) {
    const colour = overlay.colour(element);
    disc(context, at, radius, colour, (radius > 3.5 || colour === UNOBSERVABLE) && INK, Math.min(1.2, radius / 3));
  }
  if (areOnTop) paintHalos(context, halos, radius, width, 6);
  const spots = placedSpots(links, overlay.spots);
  for (const { at, colour } of spots) paintFlash(context, at, colour);
  paintLabels(context, { ...scene, spots }, overlay);
}

/** The spots whose lines are in view, each with its place `at`. A line is drawn as two legs that meet in its middle. */
function placedSpots(links, spots) {
  return spots.flatMap((spot) => {
    const line = links.find(({ element }) => element.key === spot.line);
    if (!line) return [];
    const end = line.ends[spot.share < 0.5 ? 0 : 1];
    const outwards = 2 * Math.abs(spot.share - 0.5);
    const { x, y } = line.at;
    return { ...spot, at: { x: x + outwards * (end.x - x), y: y + outwards * (end.y - y) } };
  });
}

function paintFlash(context, { x, y }, colour) {
  context.save();
  context.translate(x, y);
  Object.assign(context, { fillStyle: colour, strokeStyle: INK, lineWidth: 1 });
  context.fill(FLASH);
  context.stroke(FLASH);
  context.restore();
}

/** A bus stands in for its devices while they are too small to draw. */
function halosOf({ buses, links, devices }, overlay, selected) {
  const standsFor = (element) => [element, ...((!devices.length && element.devices) || [])];
  const colourOf = (element) =>
    element === selected
      ? SELECTED
      : standsFor(element)
          .map((each) => overlay.halo(each))
          .find(Boolean);
  return [...links, ...buses, ...devices].flatMap((shape) => {
    const colour = colourOf(shape.element);
    return colour ? { ...shape, colour } : [];
  });
}

/** One path for each colour, so that halos which overlap do not darken. A ring never tints its bus. */
function paintHalos(context, halos, radius, width, thickness) {
  for (const [colour, own] of Map.groupBy(halos, ({ colour }) => colour)) {
    const [bands, rings] = [new Path2D(), new Path2D()];
    for (const { ends, from, at } of own) {
      const reach = (from ? 9 : radius + 1) + thickness / 2;
      if (ends) legPoints(ends, at).forEach(({ x, y }, index) => (index ? bands.lineTo(x, y) : bands.moveTo(x, y)));
      else {
        rings.moveTo(at.x + reach, at.y);
        rings.arc(at.x, at.y, reach, 0, 2 * Math.PI);
      }
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width + thickness + 2 }).stroke(bands);
    Object.assign(context, { lineWidth: thickness }).stroke(rings);
  }
}

const legPoints = (ends, at) => ends.flatMap((end) => [end, at]);

function paintLink(context, { element, ends, at }, room, width, overlay) {
  const colour = overlay.colour(element);
  const openColour = overlay.halo(element) ? PLAIN : DEAD; // pale dashes would vanish in a halo
  const legs = element.ends.map((end, index) => ({ end, from: ends[index], angle: angleOf(ends[index], at) }));
  for (const { end, from, angle } of legs) {
    const isOpen = overlay.isOpen(element, end);
    context.setLineDash(isOpen ? [width, 2.5 * width] : []);
    stroke(context, [from, at], isOpen ? openColour : colour, width);
    const inflow = overlay.inflow(element, end);
    if (Math.abs(inflow) > 1e-6 && Math.min(room / 2, Math.hypot(at.x - from.x, at.y - from.y)) > ARROWS_FROM) {
      context.fillStyle = colour;
      const middle = { x: (from.x + at.x) / 2, y: (from.y + at.y) / 2 };
      placed(context, middle, angle + (inflow < 0 ? Math.PI : 0), 2 + 1.5 * width, () => context.fill(ARROW));
    }
  }
  context.setLineDash([]);
  if (room >= SYMBOLS_FROM)
    paintLinkSymbol(context, { ...element, row: overlay.row(element) }, at, legs, colour, 3 * width);
}

function paintLinkSymbol(context, element, at, legs, colour, size) {
  if (element.table === "switches") {
    context.fillStyle = element.row.closed === false ? DEAD : colour;
    placed(context, at, legs[0].angle, size / 2, () => context.fillRect(-1, -1, 2, 2));
  } else if (element.table === "dc_links") {
    Object.assign(context, { fillStyle: "white", strokeStyle: colour, lineWidth: 1.5 });
    placed(context, at, 0, size / 8, () => {
      context.fill(CONVERTER);
      context.stroke(CONVERTER);
    });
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

function paintDevice(context, { element, from, at }, overlay) {
  const { table, angle } = element;
  stroke(context, [from, at], overlay.isOut(element) ? DEAD : INK, 1.2);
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
