// The neutral of a four-wire network: its voltage to earth, in volts.

import { column } from "../numbers.js";
import { EARLIER } from "./plot.js";
import { barsFor, byBus, overTime, timeOf } from "./shapes.js";

export const NEUTRAL_FIELD = "vm_neutral_v";

const inVolts = (kv) => (kv == null ? null : 1000 * kv);

export const neutralVolts = (bus) => (bus.energized === false ? null : inVolts(bus.vm_neutral_kv));

/** Where every neutral is solidly earthed, all are at 0 V and there is nothing to draw. */
export const hasNeutralVoltage = ({ buses = [] }) => buses.some((bus) => neutralVolts(bus) > 0);

export function neutralCharts({ result, elements }, earlier) {
  const title = "Neutral to earth";
  const highest = column(result.steps ?? [], "vm_neutral_max_kv").map(inVolts);
  if (highest.some(Boolean)) {
    const time = timeOf(column(result.steps, "id"));
    return overTime({ title, field: NEUTRAL_FIELD, time, lines: [{ name: "Highest", values: highest }] });
  }
  if (!hasNeutralVoltage(result)) return null;
  const before = new Map(earlier.buses?.map((bus) => [bus.id, neutralVolts(bus)]));
  const series = [
    { name: "Neutral", of: neutralVolts, type: "bar" },
    { name: "Earlier", of: ({ id }) => before.get(id), marker: { symbol: "circle-open", color: EARLIER } },
  ];
  const chart = byBus({ title, field: NEUTRAL_FIELD, buses: result.buses, elements, series });
  return { ...chart, layout: { ...chart.layout, ...barsFor(result.buses) } };
}
