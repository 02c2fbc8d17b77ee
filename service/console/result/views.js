// What the main part of the page can show: a network, a job under way, or one that has ended.

import { resultCharts } from "../charts/charts.js";
import { Diagram } from "../diagram/diagram.js";
import { button, card, html } from "../dom.js";
import { curlToRead } from "../request/curl.js";
import { label } from "../words.js";
import { failureView, warningsView } from "./problems.js";
import { summaryView, verdicts } from "./summary.js";
import { tablesView } from "./tables.js";

export const busyView = (text) => card(text, html("progress", {}));

export function progressView(cancel) {
  const [title, bar] = [html("span", {}), html("progress", {})];
  const update = ({ calculation, status, progress }) => {
    title.textContent = `${label(calculation)}: ${status}${progress ? `, ${Math.floor(100 * progress)} %` : ""}`;
    if (progress) bar.value = progress;
  };
  return { element: card(title, bar, button("Cancel", cancel)), update };
}

export function networkView({ title, network, warnings }) {
  const tables = Object.entries(network).filter(([name, rows]) => name !== "meta" && Array.isArray(rows));
  const sizes = tables.filter(([, rows]) => rows.length).map(([name, rows]) => `${label(name)} ${rows.length}`);
  const diagram = html("div", { class: "preview" }, new Diagram(network, {}).element);
  return [heading(title, sizes.join(" · ")), warningsView(warnings ?? []), diagram];
}

export function jobView(job, network, curl) {
  const ended = new Date(job.ended_at).toLocaleString();
  return [
    heading(label(job.calculation), [network?.name, ended].filter(Boolean).join(" · "), verdicts(job)),
    job.result ? resultView(job, network) : failureView(job.error),
    card(
      curl ? "This request with curl" : "This job with curl",
      html("pre", { id: "curl" }, curl ?? curlToRead(job.id)),
    ),
  ];
}

function resultView(job, network) {
  const { result } = job;
  const diagram = network && new Diagram(network, result);
  const drawing = diagram?.element ?? html("p", { class: "quiet" }, "No diagram: this job's network is not stored.");
  const charts = html("div", { class: "charts" }, resultCharts(result, network));
  const tables = tablesView(job, diagram);
  return [
    summaryView(job),
    warningsView(result.warnings),
    diagram?.showsResult ? [html("div", { class: "pictures" }, drawing, charts), tables] : [charts, tables, drawing],
  ];
}

function heading(title, subtitle, badges) {
  return html("div", { class: "heading" }, html("h2", {}, title), badges, html("p", { class: "quiet" }, subtitle));
}
