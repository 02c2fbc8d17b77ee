// Interfaces (flowgates): the flow over each, between its limits.

import { column } from "../numbers.js";
import { inRanges } from "./shapes.js";

export function interfaceCharts({ result: { interfaces = [], violations = [] }, elements }) {
  const violating = new Set(
    column(
      violations.filter(({ table }) => table === "interfaces"),
      "id",
    ),
  );
  const isAlarming = ({ id }) => violating.has(id);
  const rows = interfaces
    .filter(({ p_mw }) => p_mw != null)
    .map(({ id, p_mw }) => {
      const { p_min_mw: low, p_max_mw: high } = elements.row("interfaces", id) ?? {};
      return { id, title: elements.name("interfaces", id), p_mw, low, high };
    })
    .sort((a, b) => isAlarming(b) - isAlarming(a));
  return inRanges({ title: "Interfaces", field: "p_mw", rows, rangeName: "Allowed", endName: "Flow", isAlarming });
}
