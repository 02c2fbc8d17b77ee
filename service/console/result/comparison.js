// Two jobs side by side: what was asked differently, and what came of it.

import { card, html, setChildren } from "../dom.js";
import { comparableJobs, notesOf } from "../jobs.js";
import { changeTexts } from "../request/changes.js";
import { excessText, label, shortTime, valueText, withUnit } from "../words.js";
import { violationsOnlyIn } from "./differences.js";
import { figureTitle } from "./summary.js";

const MOST_LISTED = 8;
const LONGEST_TITLE = 120;
const OF_THE_SOLVER = ["solve_time_s", "max_mismatch_pu", "iterations"];

const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

function jobTitle(job) {
  const { network, asked } = notesOf(job);
  const title = [label(job.calculation), shortTime(job.created_at), job.name, network, asked]
    .filter(Boolean)
    .join(" · ");
  return title.length > LONGEST_TITLE ? `${title.slice(0, LONGEST_TITLE)}…` : title;
}

/** The other jobs are listed only once it is reached for. */
export function comparisonChoice(job, earlierJob, onChoose) {
  const select = html("select", { "aria-label": "Compare with", onchange: () => onChoose(select.value) });
  const option = (other) => new Option(jobTitle(other), other.id);
  const group = (title, jobs) => {
    const others = jobs.filter(({ id }) => id !== earlierJob?.id);
    return others.length > 0 && html("optgroup", { label: title }, others.map(option));
  };
  const list = ({ same, other }) =>
    select.append(...[group("On this network", same), group("On other networks", other)].filter(Boolean));
  setChildren(select, new Option(earlierJob ? "No comparison" : "Compare with…", ""), earlierJob && option(earlierJob));
  select.value = earlierJob?.id ?? "";
  select.onfocus = select.onpointerenter = () => {
    select.onfocus = select.onpointerenter = null;
    comparableJobs(job).then(list, () =>
      select.append(html("option", { disabled: true }, "The jobs cannot be read now")),
    );
  };
  return select;
}

export function comparisonView(study, earlier) {
  if (!earlier.result) {
    const reason = earlier.error?.message ?? earlier.job.error.detail;
    return card("There is no earlier result to compare with", html("p", {}, reason));
  }
  const violations = (from, other) =>
    violationsOnlyIn(from.result, other.result).map(
      (each) => `${from.elements.title(each.table, each.id)}: ${each.kind}, ${excessText(each)}`,
    );
  const parts = [
    part("Asked differently", requestDifferences(study, earlier), "Nothing"),
    part("Figures", summaryDifferences(study, earlier), "The same"),
    part(
      "New violations",
      violations(study, earlier),
      study.result.violations && earlier.result.violations && "None",
      "bad",
    ),
    part("Violations gone", violations(earlier, study), null, "good"),
  ];
  const link = html("a", { href: `#job=${earlier.job.id}` }, jobTitle(earlier.job));
  return card(["Beside the earlier run: ", link], html("div", { class: "comparison" }, parts));
}

function part(title, lines, ifNone, tone) {
  if (!lines.length && !ifNone) return null;
  const rest = lines.length > MOST_LISTED && html("li", { class: "quiet" }, `And ${lines.length - MOST_LISTED} more`);
  const items = lines.slice(0, MOST_LISTED).map((line) => html("li", { class: tone }, line));
  return html(
    "div",
    {},
    html("h4", {}, title),
    html("ul", {}, items, rest, !lines.length && html("li", { class: "quiet" }, ifNone)),
  );
}

function requestDifferences(study, earlier) {
  const now = changeTexts(study.request, study.elements);
  const then = changeTexts(earlier.request, earlier.elements);
  const [options, earlierOptions] = [study.request.options ?? {}, earlier.request.options ?? {}];
  const optionText = (value) =>
    value == null ? "the default" : typeof value === "object" ? "as given" : valueText("", value);
  return [
    !isSame(study.base, earlier.base) && "Another network: rows are matched by their ids",
    study.job.calculation !== earlier.job.calculation &&
      `${label(earlier.job.calculation)} → ${label(study.job.calculation)}`,
    ...[...now].filter(([key, text]) => then.get(key) !== text).map(([, text]) => text),
    ...[...then].filter(([key]) => !now.has(key)).map(([, text]) => `No longer: ${text}`),
    ...Object.keys({ ...options, ...earlierOptions })
      .filter((name) => name !== "trace" && !isSame(options[name], earlierOptions[name]))
      .map((name) => `${label(name)}: ${optionText(earlierOptions[name])} → ${optionText(options[name])}`),
  ].filter(Boolean);
}

function summaryDifferences({ job, result: { summary } }, { result: { summary: before } }) {
  return Object.keys(summary)
    .filter((field) => field in before && !OF_THE_SOLVER.includes(field) && !Array.isArray(summary[field]))
    .filter((field) => valueText(field, summary[field]) !== valueText(field, before[field]))
    .sort((a, b) => /^[pq]_/.test(a) - /^[pq]_/.test(b) || /^q_/.test(a) - /^q_/.test(b))
    .map(
      (field) => `${figureTitle(job, field)}: ${valueText(field, before[field])} → ${withUnit(field, summary[field])}`,
    );
}
