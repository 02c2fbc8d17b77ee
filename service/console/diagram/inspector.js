// The selected element: its figures, the way to its neighbours, and what can be changed on it.

import { button, html } from "../dom.js";
import { kindOf } from "../network.js";
import { editor } from "../request/editor.js";
import { labelWithPhases, withUnit } from "../words.js";
import { busesOf } from "./graph.js";

const MOST_NEIGHBOURS = 24;

/** Without figures in the result, it lists what the network gives. */
export function inspector(element, figures, form, onSelect) {
  const isPlain = ([field, value]) =>
    !["id", "table", "name", "meta"].includes(field) &&
    value != null &&
    value.length !== 0 &&
    typeof (value[0] ?? value) !== "object";
  const results = Object.entries(figures).filter(isPlain);
  const terms = results.length
    ? results.map(([field, value]) => [labelWithPhases(field), withUnit(field, value)])
    : Object.entries(element.row).filter(
        (entry) => isPlain(entry) && typeof entry[1] === "string" && !entry[0].endsWith("bus"),
      );
  const neighbours = element.table === "buses" ? [...element.links, ...element.devices] : busesOf(element);
  const way = (other) => button(`${kindOf(other.table)} ${other.name}`, () => onSelect(other), { class: "link" });
  return [
    html("h4", {}, element.name),
    html("p", { class: "quiet" }, `${kindOf(element.table)} ${element.id}`),
    html(
      "dl",
      {},
      terms.map(([term, value]) => [html("dt", {}, term), html("dd", {}, value)]),
    ),
    html("p", { class: "ways" }, neighbours.slice(0, MOST_NEIGHBOURS).map(way)),
    form.input && editor(element, form),
  ];
}
