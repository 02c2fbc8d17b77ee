// The one-line diagram of a network, with a result laid over it.

import { button, html, setChildren } from "../dom.js";
import { counted } from "../words.js";
import { Camera } from "./camera.js";
import { graphOf } from "./graph.js";
import { Overlay, outageResult } from "./overlay.js";
import { paint } from "./paint.js";
import { inspector, legend } from "./panels.js";
import { elementAt, mean, sceneOf } from "./scene.js";

const MOST_BUSES = 15_000;
const MOST_OUTAGES = 200;
const CLOSE_UP_ROOM = 90;

export class Diagram {
  element = html("section", { class: "card diagram" });
  #canvas = html("canvas", { role: "img", "aria-label": "One-line diagram" });
  #inspector = html("div", { class: "inspector", hidden: true });
  #legend = html("p", { class: "keys" });
  #elements = [];
  #graph;
  #camera;
  #overlay;
  #selected;
  #frame;

  constructor(network, result) {
    if (network.buses.length > MOST_BUSES) {
      this.element = html("p", { class: "quiet" }, `A diagram is drawn of up to ${counted(MOST_BUSES, "bus", "buses")}.`);
      return;
    }
    const graph = (this.#graph = graphOf(network));
    this.#elements = [...graph.buses, ...graph.links, ...graph.devices];
    const onClick = (point) => this.#inspect(elementAt(this.#scene(), point));
    this.#camera = new Camera(this.#canvas, () => this.#redraw(), onClick);
    this.#lay(result);
    const stage = html("div", { class: "stage" }, this.#canvas, this.#inspector);
    this.element.append(this.#tools(result), stage, this.#legend);
    new ResizeObserver(() => (this.#camera.isFitted ? this.#camera.fit(graph.buses) : this.#redraw())).observe(stage);
  }

  /** Shows an element's figures, and moves in on it if it is hard to see. Without a `table`, any will do. */
  select(table, id) {
    const found = this.#elements.find((element) => element.id === id && element.table === (table ?? element.table));
    if (!found) return false;
    const closeUp = CLOSE_UP_ROOM / this.#graph.spacing;
    if (!this.#camera.isFitted || this.#camera.scale < closeUp / 2) {
      const centre = found.ends ? mean(found.ends.map(({ bus }) => bus)) : (found.bus ?? found);
      this.#camera.moveTo(centre, Math.max(this.#camera.scale, closeUp));
    }
    this.#inspect(found);
    return true;
  }

  #tools(result) {
    const find = html("input", { type: "search", placeholder: "Find by id", "aria-label": "Find by id" });
    find.onchange = () => (find.ariaInvalid = Boolean(find.value) && !this.select(null, find.value));
    return html(
      "div",
      { class: "tools" },
      html("h3", {}, "One-line diagram"),
      result.outages && result.worst?.length > 0 && this.#outageChoice(result),
      find,
      button("+", () => this.#camera.zoom(1.6), { "aria-label": "Zoom in" }),
      button("−", () => this.#camera.zoom(1 / 1.6), { "aria-label": "Zoom out" }),
      button("Fit", () => this.#camera.fit(this.#graph.buses)),
    );
  }

  #outageChoice({ outages, worst }) {
    const choices = worst.filter(({ converged }) => converged).slice(0, MOST_OUTAGES);
    if (!choices.length) return null;
    const options = choices.map(({ rank, id }) => new Option(`Violations in outage ${rank}: ${id}`, id));
    const select = html("select", { "aria-label": "Outage" }, options);
    select.onchange = () => this.#lay(outageResult(outages.find(({ id }) => id === select.value)));
    select.onchange();
    return select;
  }

  #lay(result) {
    this.#overlay = new Overlay(result);
    const key = result.violations?.length > 0 && html("span", {}, html("i", { class: "halo" }), "Violation");
    setChildren(this.#legend, legend(this.#overlay.busScale), legend(this.#overlay.linkScale), key);
    this.#inspect(this.#selected);
  }

  #inspect(element) {
    this.#selected = element;
    this.#inspector.hidden = !element;
    setChildren(this.#inspector, element && inspector(element, this.#overlay.figures(element)));
    this.#redraw();
  }

  #scene() {
    return sceneOf(this.#graph, this.#camera, this.#canvas.clientWidth, this.#canvas.clientHeight);
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      const [scene, context] = [this.#scene(), this.#canvas.getContext("2d")];
      this.#canvas.width = scene.width * devicePixelRatio;
      this.#canvas.height = scene.height * devicePixelRatio;
      context.scale(devicePixelRatio, devicePixelRatio);
      paint(context, scene, this.#overlay, this.#selected);
    });
  }
}
