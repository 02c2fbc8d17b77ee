// Hosting capacity on the diagram: a map coloured by MW, and one coloured by what limits each bus.

import { limitColour, limitingElement } from "../charts/hosting.js";
import { column } from "../numbers.js";
import { label } from "../words.js";
import { NOTABLE, scarceToAmple } from "./scales.js";

export function hostingLayers({ result, elements }) {
  const buses = (result.buses ?? [])
    .filter((bus) => "limited_by" in bus)
    .map((bus) => (bus.limited_by === "deenergized" ? { ...bus, energized: false } : bus));
  const supplied = buses.filter((bus) => bus.p_mw != null);
  if (!supplied.length) return null;
  const bottlenecks = supplied.map(limitingElement).filter((element) => element && element.table !== "buses");
  const map = (title, scale, of) => ({
    title,
    result: { ...result, buses },
    bus: { scale, of },
    marks: [{ title: "Limits a bus", colour: NOTABLE, elements: bottlenecks }],
    remark: (figures) => figures.p_mw != null && limitCaptions(figures, elements),
  });
  const kinds = [...new Set(column(supplied, "limited_by"))];
  const byKind = {
    field: "p_mw",
    keys: kinds.map((kind) => ({ title: label(kind), colour: limitColour(kind) })),
    colour: (_, figures) => limitColour(figures.limited_by),
  };
  const capacity = (bus) => bus.p_mw;
  return [
    map("Hosting capacity", scarceToAmple("Hosting capacity", "p_mw", supplied.map(capacity)), capacity),
    map("What limits each bus", byKind, capacity),
  ];
}

/** Such as "Overload" and "of Station-Mill". Short lines find room nearer to their bus. */
function limitCaptions({ id, limited_by: kind, table, element }, elements) {
  if (kind === "max_p_mw") return ["or more"];
  if (element == null || (table === "buses" && element === id)) return [label(kind)];
  return [label(kind), `${table === "buses" ? "at" : "of"} ${elements.name(table, element)}`];
}
