// The charts that suit a study. Each kind looks for its own tables, so a new calculation gets those that it shares.

import { outageCharts, stepCharts } from "./batches.js";
import { controlCharts } from "./controls.js";
import { energyCharts } from "./energies.js";
import { estimateCharts } from "./estimate.js";
import { faultCharts } from "./faults.js";
import { flowCharts } from "./flows.js";
import { hostingCharts } from "./hosting.js";
import { interfaceCharts } from "./interfaces.js";
import { loadabilityCharts } from "./loadability.js";
import { moveCharts } from "./moves.js";
import { neutralCharts } from "./neutral.js";
import { optimumCharts } from "./optimum.js";
import { outagesOverTime } from "./outages_over_time.js";
import { phasorCharts } from "./phasors.js";
import { remedyCharts } from "./remedies.js";
import { sensitivityCharts } from "./sensitivities.js";

// What is particular to a calculation comes first, beside the diagram.
const KINDS = [
  loadabilityCharts,
  hostingCharts,
  estimateCharts,
  moveCharts,
  optimumCharts,
  interfaceCharts,
  controlCharts,
  sensitivityCharts,
  faultCharts,
  phasorCharts,
  outagesOverTime,
  energyCharts,
  neutralCharts,
  stepCharts,
  remedyCharts,
  outageCharts,
  flowCharts,
];

/** `earlier` is the result that it is compared with, or an empty one. */
export const chartsOf = (study, earlier) =>
  KINDS.map((kind) => kind(study, earlier))
    .flat(Infinity)
    .filter(Boolean);
