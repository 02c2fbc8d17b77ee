// Phasor diagrams, to scale: one of the voltages and one of the currents.

import { svg } from "../dom.js";
import { extent } from "../numbers.js";
import { label, unitOf, withUnit } from "../words.js";
import { HEIGHT, PALETTE, WIDTH, chartCard } from "./plot.js";

const MARGIN = 14;
const HEAD = 9;

export function phasorCharts(phasors) {
  const inUnit = (wanted) => phasors.filter(({ unit }) => unit === wanted);
  return [
    diagram("Voltage phasors", "magnitude_kv", inUnit("kv")),
    diagram("Current phasors", "magnitude_ka", inUnit("ka")),
  ];
}

function diagram(title, field, phasors) {
  const vectors = phasors.map((phasor, index) => ({
    from: [phasor.start_real, phasor.start_imag],
    to: [phasor.start_real + phasor.real, phasor.start_imag + phasor.imag],
    colour: PALETTE[index % PALETTE.length],
    name: `${label(phasor.id)} ${withUnit(field, phasor.magnitude)} ∠ ${phasor.angle_deg.toFixed(1)}°`,
  }));
  const place = placing([[0, 0], ...vectors.flatMap(({ from, to }) => [from, to])]);
  const [x, y] = place([0, 0]);
  const axes = svg("path", { class: "grid", d: `M0 ${y}H${WIDTH}M${x} 0V${HEIGHT}` });
  const arrows = vectors.map(({ from, to, colour, name }) => arrow(place(from), place(to), colour, name));
  return chartCard(title, unitOf(field), [axes, arrows], vectors);
}

/** One scale for both axes, so that angles are true. */
function placing(points) {
  const [[left, right], [low, high]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
  const scale = 1 / (Math.max((right - left) / (WIDTH - 2 * MARGIN), (high - low) / (HEIGHT - 2 * MARGIN)) || 1);
  return ([x, y]) => [WIDTH / 2 + (x - (left + right) / 2) * scale, HEIGHT / 2 - (y - (low + high) / 2) * scale];
}

function arrow([x1, y1], [x2, y2], colour, name) {
  const length = Math.hypot(x2 - x1, y2 - y1);
  const head = Math.min(HEAD, length * 0.7);
  const transform = `translate(${x1} ${y1}) rotate(${(Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI})`;
  return svg(
    "g",
    { transform },
    svg("title", {}, name),
    svg("path", { class: "line", d: `M0 0H${length - head}`, stroke: colour }),
    svg("path", { d: `M${length} 0l${-head} ${head / 2.6}v${-head / 1.3}z`, fill: colour }),
  );
}
