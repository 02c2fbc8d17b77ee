// Transfer capability and redispatch on the diagram: by how much the machines of each bus went up or down.

import { endingLimits, movesOf } from "../charts/moves.js";
import { keyOf, labelledOutages } from "../network.js";
import { DOUBTED, REMEDIAL, aroundZero } from "./scales.js";

/** `link` is the colouring of the branches, which show their loading after the moves. */
export function movesLayer({ result, request, elements }, link) {
  if (!result.moves?.length) return null;
  const changes = new Map();
  for (const { table, id, change } of movesOf(result, "p_mw")) {
    const bus = String(elements.row(table, id).bus);
    changes.set(bus, (changes.get(bus) ?? 0) + change);
  }
  const scale = aroundZero("Change of generation", "p_mw", [...changes.values()]);
  const shifters = new Map(movesOf(result, "tap_pos").map((move) => [keyOf(move), move]));
  const limits = endingLimits(result);
  const outages = [...limits, ...(result.binding ?? [])].map(({ outage }) => outage).filter((id) => id != null);
  const given = labelledOutages(request, outages.map((id) => ({ id })));
  return {
    title: "What moved",
    bus: scale && { scale, of: (_, { id }) => changes.get(id), isSigned: true },
    link,
    marks: [
      { title: "Moved", colour: REMEDIAL, elements: result.moves },
      { title: "Critical outage", colour: DOUBTED, elements: outages.flatMap((id) => elements.outage(id, given)) },
    ],
    remark: (_, { key }) => shifters.has(key) && `Tap ${shifters.get(key).before} → ${shifters.get(key).after}`,
  };
}
