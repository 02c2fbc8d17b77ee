// What-if: the switches and figures of one element, as fields that change the next run.

import { html } from "../dom.js";
import { changed } from "../network.js";
import { PHASES, phasesAt } from "../phases.js";
import { label, unitOf } from "../words.js";
import { jsonOrText } from "./options.js";

const SWITCHES = /^(in_service|closed|(from|to|hv|mv|lv)_closed)$/;
const NOT_FIGURES = ["id", "x", "y", "meta"];
const SET_POINTS = /^(p_mw|q_mvar|vm_pu|vm_kv|tap_pos|step|value)(_abc)?$/;

/** `row` is the element as it was calculated. Submitting runs the request's form. */
export function editor({ table, id, row }, form) {
  const properties = form.rowSchemas[table]?.properties ?? {};
  const current = { ...row, ...form.changes.of(table, id) };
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
  const figure = (field) => figureField(field, current[field], (value) => set(field, value));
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
    table === "buses" && [newPower("generators", "generation", id, form), newPower("loads", "load", id, form)],
    html("button", { class: "primary", form: "request" }, "Run with the changes"),
  );
}

function switchField(field, value, onChange) {
  const box = html("input", { type: "checkbox", checked: value !== false, onchange: () => onChange(box.checked) });
  return html("label", {}, box, ` ${label(field)}`);
}

function figureField(field, value, onChange) {
  const shown = value == null || typeof value === "string" ? value : JSON.stringify(value);
  const input = html("input", { value: shown, form: "request", "aria-label": field, spellcheck: "false" });
  input.oninput = () => onChange(input.value.trim() ? jsonOrText(input.value.trim()) : null);
  return labelled(label(field), unitOf(field), input, field);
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

/** Typing on changes the row that the first keystroke added. */
function newPower(table, what, bus, form) {
  let id = null;
  const input = html("input", { form: "request", "aria-label": `New ${what}` });
  input.oninput = () => {
    const text = input.value.trim();
    const phases = phasesAt(changed(form.input.network, form.changes.fields()), bus);
    id = form.changes.replaceAddition(table, id, text ? { bus, ...powerOn(phases, jsonOrText(text)) } : null);
  };
  return labelled(`New ${what}`, "MW", input);
}

/** The power is shared equally by the phases. What is no number goes as it is, for the API to explain. */
function powerOn(phases, p_mw) {
  if (phases.length === PHASES.length || typeof p_mw !== "number") return { p_mw, q_mvar: 0 };
  return { p_mw_abc: PHASES.map((phase) => (phases.includes(phase) ? p_mw / phases.length : 0)) };
}

const labelled = (text, unit, input, title) =>
  html("label", { class: "field", title }, html("span", {}, text, html("span", { class: "quiet" }, ` ${unit}`)), input);
