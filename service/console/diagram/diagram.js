// The one-line diagram of a network, with a result laid over it.

import { button, html, saveFile, setChildren } from "../dom.js";
import { keyOf } from "../network.js";
import { mean } from "../numbers.js";
import { counted } from "../words.js";
import { Camera } from "./camera.js";
import { busesOf, graphOf, surroundings, usualLength } from "./graph.js";
import { inspector } from "./inspector.js";
import { layersOf, layersOfOutage } from "./layers.js";
import { legendView, pictureWithLegend } from "./legend.js";
import { Overlay } from "./overlay.js";
import { paint } from "./paint.js";
import { elementAt, sceneOf } from "./scene.js";
import { searchForm } from "./search.js";

const MOST_BUSES = 15_000;
const CLOSE_UP_SPACING = 130;
const BESIDE_INSPECTOR = 0.2; // of the width, left of the middle
const CROWDED_FROM = 300;
const KEYS = "Arrows pan, plus and minus zoom, 0 fits, Enter selects what is nearest the middle.";

/** It stays on the page from one study to the next, and keeps its place while the network's shape is the same. */
export class Diagram {
  element = html("section", { class: "card diagram" });
  #canvas = html("canvas", { role: "application", tabindex: 0, "aria-label": `One-line diagram. ${KEYS}` });
  #inspector = html("div", {
    class: "inspector",
    hidden: true,
    tabindex: -1,
    role: "region",
    "aria-label": "Selected element",
  });
  #choice = html("select", {
    "aria-label": "Colouring",
    onchange: () => this.#choose(this.#layers[this.#choice.selectedIndex]),
  });
  #notice = html("p", { class: "notice" });
  #legend = html("p", { class: "keys" });
  #camera = new Camera(
    this.#canvas,
    () => this.#redraw(),
    (point) => this.#inspect(elementAt(this.#scene(), point)),
  );
  #search = searchForm(
    () => [...this.#graph.elements.values()],
    (found) => this.#reveal(found),
  );
  #form;
  #study;
  #graph;
  #layers;
  /** The colouring that the reader chose. It is kept while a job lacks it, as one that failed does. */
  #chosen;
  #overlay;
  #selected;
  #frame;

  /** `form` takes the changes that are made to an element. */
  constructor(form) {
    this.#form = form;
    form.onTakeBack = () => this.#selected && this.#inspect(this.#selected);
    const stage = html("div", { class: "stage" }, this.#canvas, this.#inspector);
    this.element.append(this.#tools(), this.#notice, stage, this.#legend);
    stage.onkeydown = (event) => this.#onKey(event);
    new ResizeObserver(
      () => this.#graph && (this.#camera.isFitted ? this.#camera.fit(this.#graph) : this.#redraw()),
    ).observe(stage);
  }

  /** Whether it has more to show than the network. */
  get showsResult() {
    return this.#layers.some(({ isPlain }) => !isPlain);
  }

  /** Why it cannot be drawn, if so. */
  static obstacle(network) {
    if (!network) return "There is no diagram, as this job's network is no longer stored.";
    return network.buses.length > MOST_BUSES
      ? `A diagram is drawn of up to ${counted(MOST_BUSES, "bus", "buses")}.`
      : null;
  }

  show(study, earlier, keepsLayer) {
    const before = this.#graph;
    this.#study = study;
    this.#graph = graphOf(study.network, before);
    if (this.#graph.shape !== before?.shape) {
      this.#selected = null;
      this.#search.reset();
      this.#camera.fit(this.#graph);
    }
    this.#selected &&= this.#graph.elements.get(this.#selected.key);
    this.#layers = layersOf(study, earlier);
    if (!keepsLayer) this.#chosen = null;
    const { title, outage } = this.#chosen ?? {};
    this.#showLayer(
      this.#layers.find((layer) => layer.title === title) ?? this.#outageLayer(outage) ?? this.#layers[0],
    );
  }

  /** An element of the network, a fault on a line, or a row of `outages`. `source` is the table that it was picked in. */
  select({ table, id, source }) {
    const layer =
      table === "outages" ? this.#outageLayer(id) : source && this.#layers.find((each) => each.source === source);
    if (layer) this.#choose(layer);
    const spot = table === "buses" && this.#overlay.spots.find((each) => each.id === id);
    const found = this.#graph.elements.get(spot ? spot.line : keyOf({ table, id }));
    if (found) this.#reveal(found);
    if (found || layer) this.element.scrollIntoView({ block: "nearest" });
  }

  /** The list has only the worst outages. Any other joins it when it is asked for. */
  #outageLayer(id) {
    if (id == null) return null;
    const listed = this.#layers.find(({ outage }) => outage === id);
    if (listed) return listed;
    const added = layersOfOutage(this.#study, id);
    this.#layers.push(...added);
    return added[0];
  }

  #tools() {
    return html(
      "div",
      { class: "tools" },
      this.#choice,
      this.#search,
      button("+", () => this.#camera.zoom(1.6), { "aria-label": "Zoom in" }),
      button("−", () => this.#camera.zoom(1 / 1.6), { "aria-label": "Zoom out" }),
      button("Fit", () => this.#camera.fit(this.#graph)),
      button("PNG", () => this.#save(), { "aria-label": "Save the diagram as a picture" }),
    );
  }

  #onKey(event) {
    if (event.key === "Escape") {
      this.#inspect(null);
      this.#canvas.focus();
    } else if (event.target !== this.#canvas || event.ctrlKey || event.metaKey || event.altKey) return;
    else if (event.key === "0") this.#camera.fit(this.#graph);
    else if (event.key === "Enter") {
      const { clientWidth, clientHeight } = this.#canvas;
      this.#walkTo(elementAt(this.#scene(), { x: clientWidth / 2, y: clientHeight / 2 }, Infinity));
    } else if (!this.#camera.moveByKey(event.key)) return;
    event.preventDefault();
  }

  #walkTo(element) {
    if (element) this.#reveal(element);
    this.#inspector.focus();
  }

  /** Moves in on an element if it is hard to see. */
  #reveal(element) {
    const nearby = [...surroundings(element)].flatMap(({ links }) => links);
    const closeUp = CLOSE_UP_SPACING / Math.max(this.#graph.spacing, usualLength(nearby, 0));
    if (!this.#camera.isFitted || this.#camera.scale < closeUp / 2) {
      const [{ x, y }, scale] = [mean(busesOf(element)), Math.max(this.#camera.scale, closeUp)];
      this.#camera.moveTo({ x: x + (this.#canvas.clientWidth * BESIDE_INSPECTOR) / scale, y }, scale);
    }
    this.#inspect(element);
  }

  #choose(layer) {
    this.#chosen = layer;
    this.#showLayer(layer);
  }

  #showLayer(layer) {
    const titles = this.#layers.map(({ title }) => title);
    if (String(titles) !== String([...this.#choice.options].map(({ value }) => value))) {
      setChildren(
        this.#choice,
        titles.map((title) => new Option(title, title)),
      );
    }
    this.#choice.selectedIndex = this.#layers.indexOf(layer);
    this.#overlay = new Overlay(layer);
    setChildren(this.#notice, layer.notice);
    setChildren(this.#legend, legendView(this.#overlay.legend));
    // A live view must not take away a field that is being typed in.
    if (this.#inspector.querySelector(".editor:focus-within") && this.#selected) this.#redraw();
    else this.#inspect(this.#selected);
  }

  #inspect(element) {
    this.#selected = element;
    this.#inspector.hidden = !element;
    if (element) {
      const { x } = this.#camera.projection()(mean(busesOf(element)));
      this.#inspector.classList.toggle("left", x > 0.55 * this.#canvas.clientWidth);
    }
    const close = button("×", () => this.#inspect(null), { class: "close", "aria-label": "Close" });
    const content =
      element && inspector(element, this.#overlay.figures(element), this.#form, (other) => this.#walkTo(other));
    setChildren(this.#inspector, element && [close, content]);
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

  async #save() {
    const [scene, title] = [this.#scene(), [this.#study.network.name, this.#choice.value].filter(Boolean).join(" · ")];
    const draw = (context) => paint(context, scene, this.#overlay, null);
    saveFile(await pictureWithLegend(title, this.#overlay.legend, scene, draw), "diagram.png");
  }
}
