// The part of the graph that is in view, in pixels: what gets painted, and what a click can hit.

import { clamp, mean } from "../numbers.js";
import { busesOf } from "./graph.js";

const LANE_WIDTH = 18;
const DEVICE_REACH = 30;
const DEVICES_FROM = 60;
const OVERSCAN = 60;
const CLICK_REACH = 9;

/**
 * `room` is the pixels that a bus has to itself, and decides how much detail is drawn.
 * With a `focus`, a set of buses, the rest of the graph becomes the `backdrop`.
 */
export function sceneOf(graph, camera, { width, height }, focus) {
  const project = camera.projection();
  const spacing = graph.spacing * camera.scale;
  const isInView = (points) =>
    points.some(({ x }) => x > -OVERSCAN) &&
    points.some(({ x }) => x < width + OVERSCAN) &&
    points.some(({ y }) => y > -OVERSCAN) &&
    points.some(({ y }) => y < height + OVERSCAN);
  const isInFocus = ({ element }) => !focus || busesOf(element).every((bus) => focus.has(bus));
  const split = (shapes) => [shapes.filter(isInFocus), shapes.filter((shape) => !isInFocus(shape))];
  const [buses, otherBuses] = split(
    graph.buses.map((element) => ({ element, at: project(element) })).filter(({ at }) => isInView([at])),
  );
  const [links, otherLinks] = split(
    graph.links
      .map((link) => linkShape(link, project, Math.min(LANE_WIDTH, spacing / 5)))
      .filter(({ ends }) => isInView(ends)),
  );
  const room = Math.min(spacing, Math.sqrt((width * height) / buses.length));
  const devices = room < DEVICES_FROM ? [] : buses.flatMap(deviceShapes);
  return { buses, links, devices, backdrop: { buses: otherBuses, links: otherLinks }, room, width, height };
}

/** A link is a leg from each of its buses to its middle. */
function linkShape(element, project, laneWidth) {
  const ends = element.ends.map(({ bus }) => project(bus));
  const [{ x, y }, [a, b]] = [mean(ends), ends];
  const aside = (element.lane * laneWidth) / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
  return { element, ends, at: { x: x - (b.y - a.y) * aside, y: y + (b.x - a.x) * aside } };
}

function deviceShapes({ element: { devices }, at }) {
  return devices.map((element) => ({
    element,
    from: at,
    at: { x: at.x + DEVICE_REACH * Math.cos(element.angle), y: at.y + DEVICE_REACH * Math.sin(element.angle) },
  }));
}

/** A bus or device wins over the links that meet at it. */
export function elementAt({ buses, devices, links, backdrop }, point, reach = CLICK_REACH) {
  const nearest = (shapes, distance) =>
    shapes.filter((shape) => distance(shape) < reach).sort((a, b) => distance(a) - distance(b))[0]?.element;
  const toCentre = ({ at }) => Math.hypot(at.x - point.x, at.y - point.y);
  const toLegs = ({ ends, at }) => Math.min(...ends.map((end) => distanceToLeg(point, end, at)));
  return nearest([...buses, ...devices], toCentre) ?? nearest(links, toLegs) ?? nearest(backdrop.buses, toCentre);
}

function distanceToLeg({ x, y }, from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = clamp(((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(from.x + along * dx - x, from.y + along * dy - y);
}
