// What each remedy of an N-1 does to the figure that its outage has spoiled.

import { labelledOutages } from "../network.js";
import { byKey, column } from "../numbers.js";
import { inRanges } from "./shapes.js";

const violates = (kind) => (row) => row.violations?.some((violation) => violation.kind === kind);

// A remedy is in a chart if that figure is bad before or after it.
const FIGURES = [
  { name: "load lost", field: "p_lost_load_mw", isBad: (row) => row.p_lost_load_mw > 0 },
  { name: "highest loading", field: "max_loading_percent", isBad: violates("overload") },
  { name: "lowest voltage", field: "vm_min_pu", isBad: violates("undervoltage") },
  { name: "highest voltage", field: "vm_max_pu", isBad: violates("overvoltage") },
];

/** A row of `remedies` as the diagram selects it: like an outage, under an id of its own. */
export const remedyCase = ({ outage, id }) => ({ table: "outages", id: JSON.stringify([outage, id]) });

export function remedyCharts({ result: { remedies = [], outages, worst = [] }, request, elements }) {
  if (!remedies.length) return null;
  const given = labelledOutages(request, outages);
  const outageRows = byKey(outages, "id");
  const byOutage = Map.groupBy(remedies, ({ outage }) => outage);
  const worstFirst = [...new Set([...column(worst, "id"), ...byOutage.keys()])].flatMap((id) => byOutage.get(id) ?? []);
  return FIGURES.map(({ name, field, isBad }) => {
    const rows = worstFirst
      .map((remedy) => ({ remedy, outage: outageRows.get(remedy.outage) ?? {} }))
      .filter(({ remedy, outage }) => remedy[field] != null && (isBad(outage) || isBad(remedy)))
      .map(({ remedy, outage }) => ({
        title: `${elements.outageTitle(remedy.outage, given)}: ${remedy.id}`,
        element: remedyCase(remedy),
        start: outage[field],
        [field]: remedy[field],
        low: outage[field],
        high: remedy[field],
        status: remedy.secure ? "secure" : "still_insecure",
      }));
    return inRanges({
      title: `Remedies: ${name}`,
      field,
      rows,
      startName: "Before",
      endName: "After",
      isAlarming: ({ status }) => status !== "secure",
    });
  });
}
