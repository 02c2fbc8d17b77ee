// A result's tables as tabs, with the violations first.

import { jobPath, send } from "../api.js";
import { button, html, setChildren } from "../dom.js";
import { label } from "../words.js";
import { refusalView } from "./problems.js";
import { Table } from "./table.js";

const FIRST = ["violations", "worst"];

export function tablesView({ id, result }, diagram) {
  const filled = Object.keys(result).filter((name) => name !== "warnings" && result[name].length);
  const names = filled.sort((a, b) => FIRST.includes(b) - FIRST.includes(a));
  if (!names.length) return null;
  const panel = html("div", { role: "tabpanel" });
  const tabs = names.map((name) =>
    button([label(name), " ", html("small", {}, result[name].length)], () => choose(name), { role: "tab" }),
  );
  function choose(name) {
    tabs.forEach((tab, index) => (tab.ariaSelected = names[index] === name));
    const onPick = (row) => diagram?.select(...elementOf(name, row));
    const rows = name === "series" ? withStepTables(result) : result[name];
    const table = new Table(rows, { isFlagged: flagging(result, name), onPick });
    const filter = html("input", { type: "search", placeholder: "Filter", "aria-label": "Filter" });
    filter.oninput = () => table.filter(filter.value);
    const save = () => download(id, name).catch((error) => panel.prepend(refusalView(error)));
    setChildren(panel, html("div", { class: "tools" }, filter, button("Download CSV", save)), table.element);
  }
  choose(names[0]);
  return html("section", { class: "card tables" }, html("div", { role: "tablist" }, tabs), panel);
}

const elementOf = (name, row) => (name === "faults" ? ["buses", row.bus] : [row.table ?? name, row.id]);

function withStepTables({ series, steps }) {
  return series.map((one) => ({
    ...one,
    values: one.values.map((value, index) => ({ step: steps?.[index].id ?? index, [one.field]: value })),
  }));
}

function flagging({ violations = [] }, name) {
  if (name === "violations") return () => true;
  const ids = new Set(violations.filter(({ table }) => table === name).map(({ id }) => id));
  return (row) => ids.has(row.id) || row.converged === false || row.energized === false || row.violation_count > 0;
}

/** Fetched, since a plain link could not carry the API key. */
async function download(jobId, table) {
  const answer = await send(`${jobPath(jobId)}/result?table=${table}&format=csv`);
  const href = URL.createObjectURL(await answer.blob());
  html("a", { href, download: `${table}-${jobId}.csv` }).click();
  URL.revokeObjectURL(href);
}
