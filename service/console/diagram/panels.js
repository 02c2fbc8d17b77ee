// What stands beside the drawing: the colours' legend, and the figures of the selected element.

import { html } from "../dom.js";
import { label, labelWithPhases, unitOf, withUnit } from "../words.js";

export function legend(scale) {
  if (!scale) return null;
  const [[low], [high]] = [scale.stops[0], scale.stops.at(-1)];
  const colours = scale.stops.map(([value]) => `${scale.colour(value)} ${(100 * (value - low)) / (high - low || 1)}%`);
  const short = (value) => Number(value.toPrecision(3));
  return html(
    "span",
    {},
    html("b", {}, scale.title),
    short(low),
    html("i", { class: "ramp", style: `background: linear-gradient(to right, ${colours})` }),
    `${short(high)} ${unitOf(scale.field)}`,
  );
}

/** Without figures in the result, it lists what the network gives. */
export function inspector(element, figures) {
  const isPlain = ([field, value]) =>
    !["id", "meta"].includes(field) && value != null && value.length !== 0 && typeof value[0] !== "object";
  const results = Object.entries(figures).filter(isPlain);
  const terms = results.length
    ? results.map(([field, value]) => [labelWithPhases(field), withUnit(field, value)])
    : Object.entries(element.row).filter(isPlain);
  return [
    html("h4", {}, element.id),
    html("p", { class: "quiet" }, [label(element.table), element.row.name].filter(Boolean).join(" · ")),
    html(
      "dl",
      {},
      terms.map(([term, value]) => [html("dt", {}, term), html("dd", {}, String(value))]),
    ),
  ];
}
