// A form field for each option, from the API's own description. The API alone judges the values.

import { parseJson } from "../api.js";
import { button, html } from "../dom.js";
import { label, unitOf } from "../words.js";

// A year of profiles in a text field would stall the page.
const LONGEST_EDITED = 20_000;

// These options hold the text of a file, with its line breaks.
const FILE_TEXTS = ["outage_list"];

const named = (schemas, reference) => schemas[reference.split("/").at(-1)];

/** The JSON Schema of each calculation's options. */
export function optionSchemas({ components: { schemas } }) {
  const optionsOf = (request) => named(schemas, named(schemas, request).properties.options.anyOf[0].$ref);
  const requests = Object.entries(schemas.JobRequest.discriminator.mapping);
  return Object.fromEntries(requests.map(([calculation, request]) => [calculation, optionsOf(request)]));
}

/** The JSON Schema of each table's rows. */
export function rowSchemas({ components: { schemas } }) {
  const tables = Object.entries(schemas.Network.properties).filter(([, { items }]) => items?.$ref);
  return Object.fromEntries(tables.map(([table, { items }]) => [table, named(schemas, items.$ref)]));
}

/** `onChange` gets the new value, or undefined for the default. */
export function optionField(name, schema, isRequired, value, onChange) {
  if (JSON.stringify(value ?? "").length > LONGEST_EDITED) {
    const drop = () => {
      onChange(undefined);
      kept.replaceWith(optionField(name, schema, isRequired, undefined, onChange));
    };
    const kept = html("p", { class: "field" }, `${label(name)}: too long to show`, button("Leave out", drop));
    return kept;
  }
  const byDefault = schema.description?.match(/Default: (.*)\.$/)?.[1] ?? "";
  const isOfFile = FILE_TEXTS.includes(name);
  const [control, read] = isOfFile ? linesControl(value) : controlFor(schema, value, isRequired ? "required" : byDefault);
  control.name = name;
  control.oninput = () => onChange(read());
  const unit = unitOf(name);
  return html(
    "label",
    { class: control.localName === "textarea" ? "field wide" : "field", title: schema.description },
    html("span", {}, label(name), unit && html("span", { class: "quiet" }, ` ${unit}`)),
    control,
    isOfFile && fileChooser(name, control),
  );
}

const linesControl = (text) => textControl(html("textarea", { rows: text ? 3 : 1, wrap: "off" }, text), String);

/** The file's text goes into the control, as if it had been typed. */
function fileChooser(name, control) {
  const onchange = async ({ target: { files } }) => {
    if (!files.length) return;
    control.value = await files[0].text();
    control.oninput();
  };
  return html("input", { type: "file", "aria-label": `${label(name)} from a file`, onchange });
}

function controlFor(schema, value, hint) {
  const types = [schema.type].flat();
  if (schema.enum) return choiceControl(schema.enum.filter(Boolean), value, hint);
  if (types.includes("boolean") && typeof (value ?? false) === "boolean") return switchControl(value, hint === "true");
  if (!schema.type || schema.items?.$ref) {
    const text = value == null ? "" : JSON.stringify(value);
    return textControl(html("textarea", { rows: text ? 3 : 1, placeholder: "JSON" }, text), jsonOrText);
  }
  const isList = types.includes("array");
  const placeholder = hint || (isList ? "a, b, …" : "");
  const input = html("input", {
    placeholder,
    value: typeof value === "object" && value ? JSON.stringify(value) : value,
  });
  if (isList) return textControl(input, listOf);
  return textControl(input, types.includes("string") ? String : jsonOrText);
}

function choiceControl(choices, value, hint) {
  const all = new Set(value == null ? choices : [...choices, String(value)]);
  const select = html(
    "select",
    {},
    new Option(hint && `(${label(hint)})`, ""),
    [...all].map((choice) => new Option(label(choice), choice)),
  );
  select.value = value ?? "";
  return [select, () => select.value || undefined];
}

function switchControl(value, byDefault) {
  const box = html("input", { type: "checkbox", checked: value ?? byDefault });
  return [box, () => box.checked];
}

function textControl(control, interpret) {
  control.spellcheck = false;
  return [control, () => (control.value.trim() ? interpret(control.value.trim()) : undefined)];
}

const listOf = (text) => (text.startsWith("[") ? jsonOrText(text) : text.split(",").map((item) => item.trim()));

/** What is not JSON goes as text: the API reads `1,5` and words the fault in anything else. */
export function jsonOrText(text) {
  try {
    return parseJson(text) ?? text;
  } catch {
    return text;
  }
}
