// What-if: the switches and figures of one element, as fields that change the next run.

import { html, setChildren } from "../dom.js";
import { PHASES, phasesAt } from "../phases.js";
import { label, phasesOf, unitOf } from "../words.js";
import { jsonOrText } from "./options.js";

const SWITCHES = /^(in_service|closed|(from|to|hv|mv|lv)_closed)$/;
const NOT_FIGURES = ["id", "x", "y", "meta"];
const SET_POINTS = /^(p_mw|q_mvar|vm_pu|vm_kv|tap_pos|step|value)(_abc)?$/;
const FAULT_DATA = ["sn_mva", "converter_current_pu", "xdss_pu", "cos_phi"];

/** The fields show the element as the next run will have it. Submitting runs the request's form. */
export function editor({ table, id }, form) {
  const properties = form.rowSchemas[table]?.properties ?? {};
  const current = form.changes.row(table, id);
  const run = html("button", { class: "primary", form: "request" }, "Run with the changes");
  if (!current) return html("div", { class: "editor" }, "It was taken back, so the next run is without it.", run);
  const set = (field, value) => form.changes.set(table, id, field, value);
  const isFigure = (field) => {
    const { type, items } = properties[field];
    const types = [items?.type ?? type].flat();
    return (
      !NOT_FIGURES.includes(field) && !types.includes("string") && types.some((each) => /number|integer/.test(each))
    );
  };
  // A bus's own voltage is only a start, or a reading.
  const figures = Object.keys(properties).filter(
    (field) => isFigure(field) && !(table === "buses" && /^v[ma]_(pu|kv|deg)$/.test(field)),
  );
  const given = figures
    .filter((field) => current[field] != null)
    .sort((a, b) => SET_POINTS.test(b) - SET_POINTS.test(a));
  const figure = (field) => {
    const isByPhase = field.endsWith("_abc") && !Array.isArray(current[field]?.[0]);
    return (isByPhase ? phaseFields : figureField)(field, current, (value) => set(field, value));
  };
  const fields = html("div", {}, given.map(figure));
  const switches = Object.keys(properties).filter((field) => SWITCHES.test(field));
  return html(
    "div",
    { class: "editor" },
    html("h4", {}, "What if"),
    html(
      "p",
      {},
      switches.map((field) => switchField(field, current[field], (value) => set(field, value))),
    ),
    fields,
    otherFields(
      figures.filter((field) => !given.includes(field)),
      (field) => fields.appendChild(figure(field)),
    ),
    table === "buses" && [newGeneration(id, form), newPower("loads", "New load", id, form)],
    run,
  );
}

function switchField(field, value, onChange) {
  const box = html("input", { type: "checkbox", checked: value !== false, onchange: () => onChange(box.checked) });
  return html("label", {}, box, ` ${label(field)}`);
}

function figureInput(name, value) {
  const shown = value == null || typeof value === "string" ? value : JSON.stringify(value);
  return html("input", { value: shown, form: "request", "aria-label": name, spellcheck: "false" });
}

/** What is no number goes as it is, for the API to explain. */
const typedValue = (input) => (input.value.trim() ? jsonOrText(input.value.trim()) : null);

function figureField(field, row, onChange) {
  const input = figureInput(field, row[field]);
  input.oninput = () => onChange(typedValue(input));
  return labelled(label(field), unitOf(field), input, field);
}

/** A field for each phase, or for each pair of phases in a delta. */
function phaseFields(field, row, onChange) {
  const phases = row.connection === "delta" ? ["ab", "bc", "ca"] : phasesOf(field);
  const inputs = phases.map((phase, index) => figureInput(`${field} ${phase}`, row[field]?.[index]));
  const oninput = () => {
    const values = inputs.map(typedValue);
    onChange(values.some((value) => value !== null) ? values : null);
  };
  const fields = phases.map((phase, index) =>
    labelled(`${label(field)} ${phase}`, unitOf(field), inputs[index], field),
  );
  return html("div", { oninput }, fields);
}

function otherFields(fields, onPick) {
  const select = html("select", { "aria-label": "Another field" }, new Option("Another field…", ""));
  select.append(...fields.map((field) => new Option(field)));
  select.onchange = () => {
    onPick(select.value).querySelector("input").focus();
    select.selectedOptions[0].remove();
    select.value = "";
  };
  return fields.length > 0 && select;
}

/** New generation, with the data that a short circuit needs of it. Those are offered once it has a size. */
function newGeneration(bus, form) {
  const faultData = html("details", { open: form.request().calculation === "short_circuit" });
  const showFaultData = () => {
    const id = form.changes.addedAt("generators", bus);
    faultData.hidden = !id;
    if (!id) return;
    const row = form.changes.row("generators", id);
    setChildren(
      faultData,
      html("summary", {}, "Its data for short circuits"),
      html("p", { class: "quiet" }, "Give Sn, and either a converter's fault current or a machine's x″d and cos φ."),
      FAULT_DATA.map((field) => figureField(field, row, (value) => form.changes.set("generators", id, field, value))),
    );
  };
  showFaultData();
  const size = newPower("generators", "New generation", bus, form);
  size.oninput = showFaultData;
  return [size, faultData];
}

/** A bus has one new row of each table, so that another size replaces the one before, also after a run. */
function newPower(table, title, bus, form) {
  const earlierId = form.changes.addedAt(table, bus);
  const input = figureInput(title, earlierId && totalPower(form.changes.row(table, earlierId)));
  input.oninput = () => {
    const { changes } = form; // a live view replaces them with each job
    const id = changes.addedAt(table, bus) ?? changes.add(table, bus);
    const p_mw = typedValue(input);
    if (p_mw === null) return changes.remove("additions", table, [id]);
    const fields = powerOn(phasesAt(changes.network(), bus), p_mw, changes.row(table, id));
    for (const [field, value] of Object.entries(fields)) changes.set(table, id, field, value);
  };
  return labelled(title, "MW", input);
}

function totalPower({ p_mw, p_mw_abc }) {
  if (!p_mw_abc) return p_mw;
  return Number(p_mw_abc.reduce((sum, each) => sum + each, 0).toPrecision(12));
}

/** The fields that give `row` this power, shared equally by the phases. Those that are null have to go. */
function powerOn(phases, p_mw, row) {
  if (phases.length === PHASES.length || typeof p_mw !== "number") {
    const holdsVoltage = row.vm_pu != null || row.vm_kv != null;
    return { p_mw, q_mvar: row.q_mvar ?? (holdsVoltage ? null : 0), p_mw_abc: null, q_mvar_abc: null };
  }
  const shares = PHASES.map((phase) => (phases.includes(phase) ? p_mw / phases.length : 0));
  return { p_mw_abc: shares, p_mw: null, q_mvar: null };
}

const labelled = (text, unit, input, title) =>
  html("label", { class: "field", title }, html("span", {}, text, html("span", { class: "quiet" }, ` ${unit}`)), input);
