// A job at a glance: badges for what needs attention, and the summary's figures.

import { isOutOfBand } from "../charts/controls.js";
import { html } from "../dom.js";
import { counted, label, labelWithPhases, unitOf, valueText } from "../words.js";
import { elementLink, withMentions } from "./mentions.js";
import { elementOfRecord, stepOfRecord } from "./records.js";

const IN_BADGES = [
  "converged",
  "violation_count",
  "deenergized_bus_count",
  "failed_count",
  "insecure_count",
  "unremedied_count",
  "failed_step_count",
  "unchecked_bus_count",
  "unchecked_branch_count",
  "unobservable_bus_count",
  "bad_data",
  "feasible",
  "verdict",
];
const IN_WORDS = ["method", "fault", "end"];
const TITLES = {
  contingency: "Without any outage",
  phasors: "At the sending end",
  time_series: "Over the solved steps",
  loadability: "At the end of the growth",
};
const SERIES_TITLES = {
  p_loss_mw: "Peak P loss",
  vm_min_pu: "Lowest U",
  vm_max_pu: "Highest U",
  max_loading_percent: "Highest loading",
};

export function verdicts({ status, result }) {
  if (!result) return badge("bad", label(status));
  const { summary, steps = [], violations, controls = [] } = result;
  const violationCount = summary.violation_count ?? violations?.length;
  // An N-1 over time counts each pair of a step and an outage.
  const outage = "step_count" in summary ? "case" : "outage";
  const remedied = summary.insecure_count - summary.unremedied_count || 0;
  const troubles = [
    "outage_count" in summary
      ? [violationCount, "violation without an outage", "violations without an outage"]
      : [violationCount, "violation"],
    [summary.deenergized_bus_count, "bus without supply", "buses without supply"],
    [summary.failed_count, "case without a solution", "cases without a solution"],
    [summary.insecure_count - remedied, `insecure ${outage}`],
    [summary.failed_step_count, "step without a solution", "steps without a solution"],
    [summary.unobservable_bus_count, "bus not observable", "buses not observable"],
    [steps.filter((step) => step.violation_count).length, "step with violations", "steps with violations"],
    [steps.filter((step) => step.bad_data).length, "step with bad data", "steps with bad data"],
  ]
    .filter(([count]) => count)
    .map((trouble) => counted(...trouble))
    .concat(summary.bad_data ? "Bad data" : [], summary.feasible === false ? "The limits cannot be met" : []);
  const cautions = [
    [remedied, `${outage} secure only with a remedy`, `${outage}s secure only with a remedy`],
    [controls.filter(isOutOfBand).length, "control out of its band", "controls out of their bands"],
    [summary.removed_count, "meter removed", "meters removed"],
  ].filter(([count]) => count);
  const isSolved = summary.converged !== false;
  return [
    !isSolved && badge("bad", "Not converged: this state is no solution"),
    isSolved && !summary.failed_count && badge("good", summary.converged ? "Converged" : "Done"),
    isSolved &&
      violationCount === 0 &&
      !troubles.length &&
      !remedied &&
      badge("good", "growth" in summary || "case_count" in summary ? "No violations at the start" : "No violations"),
    troubles.map((text) => badge("bad", text)),
    cautions.map((caution) => badge("caution", counted(...caution))),
    isSolved && unchecked(summary),
  ];
}

/** What "no violations" does not speak for. */
function unchecked({ unchecked_bus_count: buses, unchecked_branch_count: branches }) {
  if (buses == null) return null;
  if (!buses && !branches) return badge("plain", "Every bus and branch has a limit");
  return badge(
    "caution",
    `${counted(buses, "bus", "buses")} and ${counted(branches, "branch", "branches")} had no limit to check`,
  );
}

const badge = (tone, text) => html("span", { class: `badge ${tone}` }, text);

export const figureTitle = ({ calculation }, field) =>
  (calculation === "time_series" && SERIES_TITLES[field]) || labelWithPhases(field);

function figureValue(field, value, links) {
  if (field.endsWith("_bus"))
    return elementLink(links.elements.name("buses", value), { table: "buses", id: value }, links);
  return IN_WORDS.includes(field) ? label(value) : valueText(field, value);
}

function whereAndWhen(result, field, links) {
  const element = elementOfRecord(result, field);
  const step = stepOfRecord(result, field);
  // A fault along a line is known only by its own id.
  const title =
    element &&
    (links.elements.row(element.table, element.id) ? links.elements.title(element.table, element.id) : element.id);
  return [
    element && html("small", { class: "place" }, elementLink(title, element, links)),
    step != null && html("small", { class: "place" }, /^\d+$/.test(step) ? `at step ${step}` : `at ${step}`),
  ];
}

export function summaryView({ job, network }, tool, links) {
  const isIdle = (field) => field === "control_moves" && !network?.controls?.length;
  const figures = Object.entries(job.result.summary).filter(
    ([field, value]) => value != null && !IN_BADGES.includes(field) && !isIdle(field),
  );
  const figure = ([field, value]) =>
    html(
      "div",
      { class: Array.isArray(value) && "wide" },
      html("dt", {}, figureTitle(job, field)),
      html(
        "dd",
        {},
        figureValue(field, value, links),
        " ",
        html("small", {}, unitOf(field)),
        whereAndWhen(job.result, field, links),
      ),
    );
  const head = html("div", { class: "tools" }, html("h3", {}, TITLES[job.calculation] ?? "Summary"), tool);
  const verdict = job.result.summary.verdict && html("p", {}, withMentions(job.result.summary.verdict, links));
  return html("section", { class: "card" }, verdict, head, html("dl", { class: "summary" }, figures.map(figure)));
}
