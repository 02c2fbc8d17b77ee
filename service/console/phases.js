// The phases of buses: which ones a bus has, and its voltage on each.

import { SIDES } from "./network.js";

export const PHASES = ["a", "b", "c"];

/** The phases that reach a bus from the sources. A bus that nothing supplies counts as having all three. */
export function phasesAt(network, busId) {
  const paths = Map.groupBy(pathsOf(network), ({ from }) => from);
  const feeders = [...(network.sources ?? []), ...(network.generators ?? []).filter(({ slack }) => slack)];
  const reached = new Set(feeders.filter(isInService).flatMap(({ bus }) => conductors(bus, PHASES)));
  // A set's loop also visits what is added meanwhile.
  for (const conductor of reached) {
    for (const { to } of paths.get(conductor) ?? []) reached.add(to);
  }
  const found = PHASES.filter((phase) => reached.has(conductorOf(busId, phase)));
  return found.length ? found : PHASES;
}

/**
 * A result's voltage on each phase of a bus, or null where that is dead. A balanced result has one for all three.
 * It is measured to the neutral, as the limits are. Results of earlier releases have only the voltage to earth.
 */
export function voltagesByPhase(bus) {
  const byPhase = bus?.vln_pu_abc ?? bus?.vm_pu_abc;
  if (byPhase) return byPhase.map((vm_pu, phase) => (bus.energized_abc[phase] ? vm_pu : null));
  return PHASES.map(() => bus?.vm_pu || null);
}

const isInService = (row) => row.in_service !== false && row.closed !== false;
const conductorOf = (bus, phase) => `${phase} ${bus}`;
const conductors = (bus, phases) => phases.map((phase) => conductorOf(bus, phase));

/** Each {from, to} says that a voltage on one conductor supplies another. */
function pathsOf(network) {
  const tables = Object.keys(SIDES).filter((table) => table !== "dc_links");
  return tables.flatMap((table) =>
    (network[table] ?? []).filter(isInService).flatMap((given) => {
      const row = { ...typeOf(network, table, given), ...given };
      const sides = SIDES[table].filter((side) => row[`${side}_bus`] != null && row[`${side}_closed`] !== false);
      if (table === "transformers1p") {
        const phasesOn = (side) => row[`${side}_phases`].filter((phase) => PHASES.includes(phase));
        return pathsBetween(sides.map((side) => conductors(row[`${side}_bus`], phasesOn(side))));
      }
      return phasesThrough(row).flatMap((phase) =>
        pathsBetween(sides.map((side) => conductors(row[`${side}_bus`], [phase]))),
      );
    }),
  );
}

/** `ends` has the conductors at each end of an element. Each one supplies those at the other ends. */
function pathsBetween(ends) {
  return ends.flatMap((end) => {
    const others = ends.filter((other) => other !== end).flat();
    return end.flatMap((from) => others.map((to) => ({ from, to })));
  });
}

function typeOf(network, table, row) {
  return network.types?.[table]?.find(({ id }) => String(id) === String(row.type));
}

/** A line lacks a phase that `phases` or its geometry does not name, or that has no self-impedance. */
function phasesThrough(row) {
  const { phases, geometry } = row;
  const resistance = row.r_ohm_abc ?? row.r_ohm_abcn ?? [];
  const reactance = row.x_ohm_abc ?? row.x_ohm_abcn;
  const selfImpedance = (matrix, index) => (Array.isArray(matrix[index]) ? matrix[index][index] : matrix[index]);
  return PHASES.filter(
    (phase, index) =>
      (!phases || phases.includes(phase)) &&
      (!geometry || geometry.wires.some((wire) => wire.phase === phase)) &&
      (!reactance || selfImpedance(reactance, index) || selfImpedance(resistance, index)),
  );
}
