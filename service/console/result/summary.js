// A job at a glance: badges for what needs attention, and the summary's figures.

import { card, html } from "../dom.js";
import { counted, label, labelWithPhases, unitOf, valueText } from "../words.js";

const IN_BADGES = ["converged", "violation_count", "deenergized_bus_count", "failed_count", "insecure_count"];
const TITLES = {
  contingency: "Without any outage",
  phasors: "At the sending end",
  time_series: "The extremes of the solved steps",
};

export function verdicts({ status, result }) {
  if (!result) return badge("bad", label(status));
  const { summary, steps, violations } = result;
  const violationCount = summary.violation_count ?? violations?.length;
  const troubles = [
    [violationCount, "violation"],
    [summary.deenergized_bus_count, "bus without supply", "buses without supply"],
    [summary.failed_count, "case without a solution", "cases without a solution"],
    [summary.insecure_count, "insecure outage"],
    [steps?.filter((step) => step.violation_count).length, "step with violations", "steps with violations"],
  ].filter(([count]) => count);
  const isSolved = summary.converged !== false;
  return [
    !isSolved && badge("bad", "Not converged: this state is no solution"),
    isSolved && !summary.failed_count && badge("good", summary.converged ? "Converged" : "Done"),
    isSolved && violationCount === 0 && !troubles.length && badge("good", "No violations"),
    troubles.map((trouble) => badge("bad", counted(...trouble))),
  ];
}

const badge = (tone, text) => html("span", { class: `badge ${tone}` }, text);

export function summaryView({ calculation, result: { summary } }) {
  const figures = Object.entries(summary).filter(([field, value]) => value != null && !IN_BADGES.includes(field));
  return card(TITLES[calculation] ?? "Summary", html("dl", { class: "summary" }, figures.map(figure)));
}

function figure([field, value]) {
  const text = ["method", "fault"].includes(field) ? label(value) : valueText(field, value);
  return html(
    "div",
    { class: Array.isArray(value) && "wide" },
    html("dt", {}, labelWithPhases(field)),
    html("dd", {}, text, " ", html("small", {}, unitOf(field))),
  );
}
