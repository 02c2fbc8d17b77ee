// Tap changers and switched shunts: where each ended in its range, and what it holds against its band.

import { column } from "../numbers.js";
import { inRanges } from "./shapes.js";

const OUT_OF_BAND = ["at_limit", "hunting", "no_effect"];

export const isOutOfBand = ({ status }) => OUT_OF_BAND.includes(status);

export function controlCharts({ result: { controls = [] }, elements }) {
  const rows = controls
    .filter(({ id, status }) => status !== "off" && elements.row("controls", id))
    .map((control) => {
      const setting = elements.row("controls", control.id);
      const element = { table: setting.table, id: String(setting.element) };
      return {
        ...control,
        setting,
        element,
        title: elements.title(element.table, element.id),
        ...stepsOf(element, elements),
      };
    })
    .sort((a, b) => isOutOfBand(b) - isOutOfBand(a) || Math.abs(b.step - b.start) - Math.abs(a.step - a.start));
  const band = (title, field, low, high) => {
    const banded = rows.filter((row) => row[field] != null && (row.setting[low] ?? row.setting[high]) != null);
    const bands = banded.map((row) => ({ ...row, low: row.setting[low], high: row.setting[high], start: null }));
    return inRanges({ title, field, rows: bands, rangeName: "Band", isAlarming: isOutOfBand });
  };
  return [
    inRanges({ title: "Steps of the controls", field: "step", rows, rangeName: "Range", isAlarming: isOutOfBand }),
    band("Controlled voltages", "vm_pu", "vm_min_pu", "vm_max_pu"),
    band("Controlled powers", "p_mw", "p_min_mw", "p_max_mw"),
    band("Controlled reactive powers", "q_mvar", "q_min_mvar", "q_max_mvar"),
  ];
}

function stepsOf({ table, id }, elements) {
  const row = elements.row(table, id) ?? {};
  if (table === "shunts") {
    return { start: row.step ?? 1, low: row.step_min ?? 0, high: row.step_max ?? (row.q_mvar_steps?.length ?? 2) - 1 };
  }
  const listed = column(row.tap_table ?? [], "tap_pos");
  return { start: row.tap_pos ?? 0, low: row.tap_min ?? listed[0], high: row.tap_max ?? listed.at(-1) };
}
