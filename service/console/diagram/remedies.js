// The remedies of an N-1 on the diagram: the ties that a resupply closes, and the elements that a remedy changes.

import { remedyCase } from "../charts/remedies.js";
import { SIDES, keyOf, tablesOf } from "../network.js";
import { label, withUnit } from "../words.js";
import { REMEDIAL } from "./scales.js";

const RESUPPLY = "resupply";

/**
 * The layer of an outage, with its remedy marked, and then a layer for each remedy that was tried after it.
 * `layerOf(title, row)` makes a layer from a row of `outages` or `remedies`.
 */
export function withRemedies(layer, outage, { result, request }, layerOf) {
  const actionsOf = (id) => (id === RESUPPLY ? closings(outage.closed) : updatesOf(id, request));
  const mark = (title, actions) => [...layer.marks, { title, colour: REMEDIAL, elements: actions }];
  const tried = (result.remedies ?? []).filter((remedy) => remedy.outage === outage.id);
  const remedied = tried.map((remedy) => {
    const actions = actionsOf(remedy.id);
    const outcome = remedy.secure ? "secure" : remedy.converged ? "still insecure" : "no solution";
    return {
      ...layerOf(`↳ ${remedy.id}: ${outcome} (${layer.title})`, remedy),
      outage: remedyCase(remedy).id,
      out: layer.out,
      updates: new Map(actions.map((action) => [keyOf(action), action.fields])),
      marks: mark(remedy.id === RESUPPLY ? "Closed" : remedy.id, actions),
      remark: remarkOn([...cured(outage, remedy), ...actions]),
    };
  });
  const actions = outage.remedy ? actionsOf(outage.remedy) : [];
  const title = outage.remedy === RESUPPLY ? "Close to resupply" : `Remedy: ${outage.remedy}`;
  return [{ ...layer, marks: mark(title, actions) }, ...remedied];
}

/** An action is {table, id, fields, text}. `closed` has the elements as `table/id`. */
function closings(closed) {
  return (closed ?? []).map((key) => {
    const [table, ...id] = key.split("/");
    const ends = Object.fromEntries(SIDES[table].map((side) => [`${side}_closed`, true]));
    return { table, id: id.join("/"), fields: { in_service: true, closed: true, ...ends }, text: "closed" };
  });
}

function updatesOf(remedyId, { options }) {
  const remedy = options?.remedies?.find(({ id }) => String(id) === remedyId);
  return tablesOf(remedy?.updates ?? {}).flatMap(([table, rows]) =>
    rows.map(({ id, ...fields }) => ({
      table,
      id: String(id),
      fields,
      text: Object.entries(fields).map(settingText).join(", "),
    })),
  );
}

function settingText([field, value]) {
  if (field === "in_service") return value === false ? "switched off" : "switched on";
  if (field.endsWith("closed")) return value === false ? "opened" : "closed";
  return `${label(field)} → ${withUnit(field, value)}`;
}

/** The violations of the outage that the remedy ends. A row whose list of violations was cut short proves none. */
function cured(outage, remedy) {
  if (!remedy.converged || remedy.violation_count > remedy.violations.length) return [];
  const remaining = new Set(remedy.violations.map(keyOf));
  return (outage.violations ?? [])
    .filter((violation) => !remaining.has(keyOf(violation)))
    .map(({ table, id, field, value }) => ({ table, id, text: `cured, was ${withUnit(field, value)}` }));
}

/** Devices have no captions, so their bus tells what is done to them. */
function remarkOn(remarks) {
  const texts = new Map(remarks.map((remark) => [keyOf(remark), remark.text]));
  return (_, element) => {
    const devices = (element.devices ?? []).filter(({ key }) => texts.has(key));
    return [texts.get(element.key), ...devices.map(({ key, name }) => `${name}: ${texts.get(key)}`)];
  };
}
