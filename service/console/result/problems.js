// Refusals, warnings and calculations without an answer, in words.

import { mismatchChart } from "../charts/flows.js";
import { excessChart } from "../charts/optimum.js";
import { card, html } from "../dom.js";
import { counted } from "../words.js";
import { withMentions } from "./mentions.js";
import { described, elementOf } from "./rows.js";
import { Table } from "./table.js";

const TITLES = {
  unreachable: "The service does not answer",
  unauthorized: "The service wants an API key",
  unreadable_file: "The file cannot be read",
  job_not_found: "There is no such job",
  not_converged: "No solution was found",
  singular_matrix: "The network's equations have no single solution",
  infeasible: "No dispatch keeps the limits",
  unbounded: "The cost has no minimum",
  not_observable: "The measurements determine no voltage",
  cancelled: "The job was cancelled",
};
const WARNINGS_SHOWN = 200;

/** Here and below, `links` is {elements, onPick}, by which the elements that a text mentions can be clicked. */
export function refusalView(error, links) {
  if (!error.problem) reportError(error);
  const { code, detail, errors, error_count: count } = error.problem ?? { detail: error.message };
  if (!errors) {
    const advice = code === "unauthorized" ? "Enter a valid key at the top right, then try again." : detail;
    return alertView(TITLES[code] ?? "That did not work", html("p", {}, advice));
  }
  return alertView(TITLES[code] ?? `The input has ${counted(count, "fault")}`, noticeList(errors, links, count));
}

export function failureView({ job, request }, links) {
  const { code, detail, diagnostics = {} } = job.error;
  const { hints = [], suspects = [], worst_buses: buses = [], exceeded = [] } = diagnostics;
  const paragraphs = [detail, ...hints.filter((hint) => !detail.includes(hint))].map((text) =>
    html("p", {}, withMentions(text, links)),
  );
  const table = (name, rows) => {
    const onPick = (row) => links.onPick(elementOf(name, row, links.elements));
    return new Table(described(name, rows, { elements: links.elements, request }), { onPick }).element;
  };
  const note = html("p", { class: "quiet" }, "At the last iteration, which is no solution.");
  return [
    alertView(TITLES[code] ?? "The job failed", paragraphs, suspects.length > 0 && noticeList(suspects, links)),
    buses.length > 0 && card("Where the mismatch is largest", note, table("worst_buses", buses)),
    exceeded.length > 0 && card("What would have to give, at the least", table("exceeded", exceeded)),
  ];
}

export function failureCharts(
  { diagnostics: { mismatch_history_pu: history = [], iterations, exceeded = [] } = {} },
  elements,
) {
  const convergence = history.length > 0 && mismatchChart(history, iterations + 1 - history.length || 0);
  return [convergence, excessChart(exceeded, elements)].filter(Boolean);
}

export function warningsView(warnings, links, open = warnings.length <= 5) {
  if (!warnings.length) return null;
  return html(
    "details",
    { class: "card warnings", open },
    html("summary", {}, counted(warnings.length, "warning")),
    noticeList(warnings.slice(0, WARNINGS_SHOWN), links, warnings.length),
  );
}

function alertView(title, ...children) {
  return html("section", { class: "card problem", role: "alert" }, html("h3", {}, title), children);
}

function noticeList(notices, links, count = notices.length) {
  return html(
    "ul",
    { class: "notices" },
    notices.map(({ detail, pointer }) =>
      html("li", {}, withMentions(detail, links), " ", pointer && html("code", {}, pointer)),
    ),
    count > notices.length && html("li", {}, `And ${count - notices.length} more.`),
  );
}
