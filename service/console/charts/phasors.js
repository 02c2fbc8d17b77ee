// Phasor diagrams, to scale: one of the voltages and one of the currents.

import { label, unitOf, withUnit } from "../words.js";
import { plain } from "./plot.js";

export function phasorCharts({ result: { phasors } }) {
  const inUnit = (wanted) => phasors.filter(({ unit }) => unit === wanted);
  return (
    phasors && [
      diagram("Voltage phasors", "magnitude_kv", inUnit("kv")),
      diagram("Current phasors", "magnitude_ka", inUnit("ka")),
    ]
  );
}

/** One scale for both axes, so that angles are true. */
function diagram(title, field, phasors) {
  const data = phasors.map(({ id, magnitude, angle_deg: angle, real, imag, start_real: x, start_imag: y }) => ({
    name: plain(`${label(id)} ${withUnit(field, magnitude)} ∠ ${angle.toFixed(1)}°`),
    mode: "lines+markers",
    x: [x, x + real],
    y: [y, y + imag],
    marker: { symbol: "arrow", angleref: "previous", size: [0, 11], opacity: 1 },
    hoverinfo: "name",
  }));
  const layout = { yaxis: { scaleanchor: "x" }, showlegend: true };
  return { title, unit: unitOf(field), data, layout, height: 320 };
}
