// The one-line diagram of a network, with a result laid over it.

import { button, html, setChildren } from "../dom.js";
import { counted } from "../words.js";
import { Camera } from "./camera.js";
import { busesOf, graphOf, surroundings } from "./graph.js";
import { Overlay, outageResult } from "./overlay.js";
import { paint } from "./paint.js";
import { inspector, legend } from "./panels.js";
import { elementAt, mean, sceneOf } from "./scene.js";

const MOST_BUSES = 15_000;
const MOST_OUTAGES = 200;
const CLOSE_UP_SPACING = 130;
const CROWDED_FROM = 300;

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
      this.element = html(
        "p",
        { class: "quiet" },
        `A diagram is drawn of up to ${counted(MOST_BUSES, "bus", "buses")}.`,
      );
      return;
    }
    const graph = (this.#graph = graphOf(network));
    this.#elements = [...graph.buses, ...graph.links, ...graph.devices];
    const onClick = (point) => this.#inspect(elementAt(this.#scene(), point));
    this.#camera = new Camera(this.#canvas, () => this.#redraw(), onClick);
    this.#lay(result);
    const stage = html("div", { class: "stage" }, this.#canvas, this.#inspector);
    this.element.append(this.#tools(result), stage, this.#legend);
    new ResizeObserver(() => (this.#camera.isFitted ? this.#camera.fit(graph) : this.#redraw())).observe(stage);
  }

  get showsResult() {
    return Boolean(this.#overlay?.busScale ?? this.#overlay?.linkScale);
  }

  select(table, id) {
    const found = this.#elements.find((element) => element.table === table && element.id === id);
    if (found) this.#reveal(found);
  }

  /** Tables often share ids, so searching again goes on to the next element with this one. */
  #find(id) {
    const matches = this.#elements.filter((element) => element.id === id);
    if (matches.length) this.#reveal(matches[(matches.indexOf(this.#selected) + 1) % matches.length]);
    return matches.length > 0;
  }

  /** Moves in on an element if it is hard to see. */
  #reveal(element) {
    const closeUp = CLOSE_UP_SPACING / this.#graph.spacing;
    if (!this.#camera.isFitted || this.#camera.scale < closeUp / 2) {
      this.#camera.moveTo(mean(busesOf(element)), Math.max(this.#camera.scale, closeUp));
    }
    this.#inspect(element);
  }

  #tools(result) {
    const find = html("input", { type: "search", placeholder: "Find by id", "aria-label": "Find by id" });
    find.onkeyup = ({ key }) => (find.ariaInvalid = key === "Enter" && !this.#find(find.value));
    return html(
      "div",
      { class: "tools" },
      html("h3", {}, "One-line diagram"),
      result.outages && result.worst?.length > 0 && this.#outageChoice(result),
      find,
      button("+", () => this.#camera.zoom(1.6), { "aria-label": "Zoom in" }),
      button("−", () => this.#camera.zoom(1 / 1.6), { "aria-label": "Zoom out" }),
      button("Fit", () => this.#camera.fit(this.#graph)),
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
    if (element) {
      const { x } = this.#camera.projection()(mean(busesOf(element)));
      this.#inspector.classList.toggle("left", x > 0.55 * this.#canvas.clientWidth);
    }
    const close = button("×", () => this.#inspect(null), { "aria-label": "Close" });
    setChildren(this.#inspector, element && [close, inspector(element, this.#overlay.figures(element))]);
    this.#redraw();
  }

  #scene() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const focus = this.#selected && this.#graph.buses.length > CROWDED_FROM && surroundings(this.#selected);
    return sceneOf(this.#graph, this.#camera, { width, height }, focus);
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
