// Passing a solved case on: as a file for another tool, or to an N-1 that starts from it.

import { get, jobPath, send, submitJob } from "../api.js";
import { button, html, saveFile, setChildren } from "../dom.js";
import { refusalView, warningsView } from "./problems.js";

// The calculations that give a solved network.
const SOLVING = ["load_flow", "dc_flow", "optimal_flow", "state_estimation", "transfer_capability"];
const FORMATS = {
  psse: "PSS/E RAW 33",
  psse35: "PSS/E RAW 35",
  matpower: "MATPOWER",
  pandapower: "pandapower",
  cgmes: "CGMES, if it came as that",
  geojson: "GeoJSON",
  xlsx: "gridsolve workbook",
  json: "gridsolve JSON",
};
// The N-1 takes these options over, so that it solves and judges the network as the job did.
const INHERITED = [
  "enforce_q_limits",
  "apply_controls",
  "distributed_slack",
  "keep_islands",
  "rating",
  "ambient_c",
  "default_vm_min_pu",
  "default_vm_max_pu",
  "outages",
  "outage_list",
  "single_outages",
  "outage_rating",
  "outage_duration_s",
];

/** It stays on the page from one job to the next, and so keeps the chosen format. */
export class SolvedCase {
  element = html("section", { class: "card stack solved", hidden: true });
  #format = html(
    "select",
    { "aria-label": "Format of the export" },
    Object.entries(FORMATS).map(([format, title]) => new Option(title, format)),
  );
  #outcome = html("div", { class: "stack" });
  #study;

  constructor() {
    const tools = [
      html("h3", {}, "The solved case"),
      this.#format,
      button("Export", () => this.#attempt(() => this.#export())),
      button("Run an N-1 on this", () => this.#attempt(() => this.#runOutages())),
    ];
    this.element.append(html("div", { class: "tools" }, tools), this.#outcome);
  }

  show(study) {
    this.#study = study;
    const { job, result, request } = study;
    const isSolved = Boolean(result) && result.summary.converged !== false;
    this.element.hidden = !isSolved || !SOLVING.includes(job.calculation) || Boolean(request.options?.unbalanced);
    setChildren(this.#outcome);
  }

  async #attempt(action) {
    setChildren(this.#outcome);
    await action().catch((error) => setChildren(this.#outcome, refusalView(error)));
  }

  /** What the format cannot hold is told beside the button. */
  async #export() {
    const { job } = this.#study;
    const path = `${jobPath(job.id)}/network?format=${this.#format.value}`;
    const answer = await send(path);
    const suffix = answer.headers.get("Content-Disposition")?.match(/\.(\w+)"?$/)?.[1] ?? "json";
    saveFile(await answer.blob(), `solved-${job.id}.${suffix}`);
    if (answer.headers.get("X-Warning-Count") === "0") return;
    const { warnings } = await get(`${path}&report=true`);
    if (job === this.#study.job) setChildren(this.#outcome, warningsView(warnings));
  }

  async #runOutages() {
    const { job, request } = this.#study;
    const options = Object.fromEntries(
      Object.entries(request.options ?? {}).filter(([name]) => INHERITED.includes(name)),
    );
    if (job.calculation === "dc_flow" || request.options?.method === "dc") options.calculation = "dc_flow";
    const { id } = await submitJob({ calculation: "contingency", from_job: job.id, options }, []);
    location.hash = `job=${id}`;
  }
}
