// A layer as it lies over the diagram: each element's figures, its colour, its halo and its captions.

import { keyOf } from "../network.js";
import { byKey } from "../numbers.js";
import { unitOf, withUnit } from "../words.js";

export const PLAIN = "#7d8b99";
export const DEAD = "#c5ccd3";
export const UNOBSERVABLE = "#ffffff";

export class Overlay {
  #rows = new Map();
  #layer;
  #out;

  constructor(layer) {
    this.#layer = layer;
    this.#out = new Set(layer.out?.map(keyOf));
  }

  /** What the legend explains: scales, then keys of {title, colour, kind}. */
  get legend() {
    const { bus, link, marks, result } = this.#layer;
    const scales = [...new Set([bus?.scale, link?.scale].filter(Boolean))];
    const has = (test) => result.buses?.some(test);
    const keys = [
      ...scales.flatMap((scale) => scale.keys ?? []),
      has(({ energized }) => energized === false) && { title: "No supply", colour: DEAD },
      has(isUnobservable) && { title: "Not observable", colour: UNOBSERVABLE, kind: "hollow" },
      ...marks.map(({ title, colour }) => ({ title, colour, kind: "halo" })),
    ];
    return { ramps: scales.filter(({ stops }) => stops), keys: keys.filter(Boolean) };
  }

  /** Places along lines, such as faults: {id, line, share, colour, text}. `share` counts from the line's `from_bus`. */
  get spots() {
    return this.#layer.spots ?? [];
  }

  figures({ table, id }) {
    if (!this.#rows.has(table)) this.#rows.set(table, byKey(this.#layer.result[table], "id"));
    return this.#rows.get(table).get(id) ?? {};
  }

  halo(element) {
    return this.#layer.marks.find(({ elements }) => elements.has(element.key))?.colour;
  }

  /** The element's row in the network, as the layer changes it. */
  row(element) {
    const update = this.#layer.updates?.get(element.key);
    return update ? { ...element.row, ...update } : element.row;
  }

  isOut(element) {
    return this.row(element).in_service === false || this.#out.has(element.key);
  }

  isOpen(link, { side, bus }) {
    const row = this.row(link);
    return this.isOut(link) || this.isOut(bus) || row.closed === false || row[`${side}_closed`] === false;
  }

  colour(element) {
    const isDead = (each) => this.figures(each).energized === false || this.isOut(each);
    if (isDead(element) || element.ends?.every(({ bus }) => isDead(bus))) return DEAD;
    if (isUnobservable(this.figures(element))) return UNOBSERVABLE;
    const { reading, value } = this.#read(element);
    return value == null ? PLAIN : reading.scale.colour(value, this.figures(element));
  }

  captions(element) {
    const figures = this.figures(element);
    if (figures.energized === false) return ["no supply"];
    if (isUnobservable(figures)) return ["not observable"];
    if (this.isOut(element)) return ["out"];
    const { reading, value } = this.#read(element);
    const sign = reading?.isSigned && value > 0 ? "+" : "";
    const shown = value != null && !reading.isMute && sign + withUnit(reading.scale.field, value);
    return [element.ends && this.#flowText(element), shown, this.#layer.remark?.(figures, element)]
      .flat()
      .filter(Boolean);
  }

  /** The active power into a link at one of its ends. A centre tap has two windings on one bus. */
  inflow(link, { sides }) {
    return sides.reduce((sum, side) => sum + (this.figures(link)[`p_${side}_mw`] ?? 0), 0);
  }

  /** What enters at the sending end. The arrows tell which that is. */
  #flowText(link) {
    const sent = Math.max(...link.ends.map((end) => this.inflow(link, end)));
    if (sent < 1e-6) return null;
    const [size, unit] = sent < 1 ? [1000 * sent, "p_kw"] : [sent, "p_mw"];
    return `${size.toFixed(size < 10 ? 2 : size < 100 ? 1 : 0)} ${unitOf(unit)}`;
  }

  #read(element) {
    const reading = element.table === "buses" ? this.#layer.bus : this.#layer.link;
    return { reading, value: reading ? reading.of(this.figures(element), element) : null };
  }
}

const isUnobservable = ({ observable, energized }) => observable === false && energized !== false;
