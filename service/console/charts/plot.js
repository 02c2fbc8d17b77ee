// Charts on the page. A chart is {title, unit?, note?, data, layout?}, its data and layout being plotly's.

import { button, ensureChildren, html, setChildren } from "../dom.js";

export const PALETTE = ["#1f6fb5", "#d9822b", "#2a9d78", "#8a5cc2", "#8c6239", "#d65c9e", "#5f6f7f", "#a3a31d"];
export const [ALARM, CAUTION, EARLIER, INK] = ["#cf3434", "#e0a021", "#9aa7b3", "#46535f"];

const HEIGHT = 240;
const CARD_HEIGHT = 64; // around its chart
const PICTURE = { width: 900, height: 520, scale: 2 };
const AXIS = { gridcolor: "#e6ebef", zerolinecolor: "#c3ccd5", automargin: true, exponentformat: "e" };
const CONFIG = {
  responsive: true,
  displaylogo: false,
  typesetMath: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
};

let loading;

/** plotly reads tags and entities in every text, so all that comes from a user passes through here. */
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The first charts that fit in a column of this height. */
export function fitting(charts, room) {
  const chosen = [];
  for (const chart of charts) {
    const height = (chart.height ?? HEIGHT) + CARD_HEIGHT;
    if (height > room) continue;
    chosen.push(chart);
    room -= height;
  }
  return chosen;
}

/** It is large, so it is fetched only once there is something to draw. */
function plotly() {
  return (loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = undefined;
      reject(new Error("The chart library could not be loaded."));
    };
    document.head.append(
      html("script", { src: "console/plotly.min.js", onload: () => resolve(window.Plotly), onerror }),
    );
  }));
}

/**
 * Showing other charts redraws those with the same titles in place. While `revision` stays they keep their zoom, even
 * if they were missing in between, as after a job that failed.
 */
export class Charts {
  element = html("div", { class: "charts" });
  #cards = new Map();
  #revision;

  show(charts, { revision, onPick } = {}) {
    const present = charts.flat(Infinity).filter(Boolean);
    const titles = present.map(({ title }) => title);
    for (const [title, card] of this.#cards) {
      if (revision === this.#revision || titles.includes(title)) continue;
      card.release();
      this.#cards.delete(title);
    }
    this.#revision = revision;
    for (const title of titles) if (!this.#cards.has(title)) this.#cards.set(title, new Card(this));
    const elements = titles.map((title) => this.#cards.get(title).element);
    ensureChildren(this.element, elements);
    for (const chart of present) this.#cards.get(chart.title).show(chart, revision, onPick);
    return this.element;
  }

  /** Charts over time zoom together. */
  shareRange(source, change) {
    const range = Object.entries(change).filter(([key]) => /^xaxis\.(range|autorange)/.test(key));
    if (!range.length) return;
    for (const card of this.#cards.values()) if (card !== source) card.followRange(Object.fromEntries(range));
  }
}

class Card {
  element = html("section", { class: "card" });
  #head = html("div", { class: "tools" });
  #plot = html("div", { class: "chart", role: "figure" });
  #resizer = new ResizeObserver(
    () => this.#plot.clientWidth && this.#plot.data && window.Plotly.Plots.resize(this.#plot),
  );
  #chart;
  #onPick;
  #charts;

  constructor(charts) {
    this.#charts = charts;
    this.element.append(this.#head, this.#plot);
  }

  async show(chart, revision, onPick) {
    [this.#chart, this.#onPick] = [chart, onPick];
    const { title, note, height = HEIGHT } = chart;
    const save = button("PNG", () => this.#save(), { "aria-label": `Save as a picture: ${title}` });
    setChildren(
      this.#head,
      html("h3", {}, title, " ", html("small", {}, chart.unit)),
      save,
      note && html("small", { class: "note" }, note),
    );
    Object.assign(this.#plot, { ariaLabel: title, ariaBusy: true }).style.height = `${height}px`;
    const library = await plotly().catch((error) => void (this.#plot.textContent = error.message));
    // The card has its width once it is on the page, and each chart leaves the page a moment to answer.
    await new Promise((resolve) => setTimeout(resolve));
    if (!library || chart !== this.#chart) return;
    const isNew = !this.#plot.data;
    await library.react(this.#plot, chart.data, { ...layoutOf(chart), uirevision: revision ?? Date.now() }, CONFIG);
    if (isNew) this.#listen();
    this.#plot.ariaBusy = false;
  }

  followRange(range) {
    if (this.#chart.isOverTime && this.#plot.data) window.Plotly.update(this.#plot, {}, range);
  }

  release() {
    this.#chart = null;
    this.#resizer.disconnect();
    window.Plotly?.purge(this.#plot);
  }

  #listen() {
    this.#resizer.observe(this.#plot);
    this.#plot.on("plotly_click", ({ points: [{ customdata }] }) => customdata?.table && this.#onPick?.(customdata));
    this.#plot.on("plotly_relayout", (change) => this.#chart?.isOverTime && this.#charts.shareRange(this, change));
  }

  /** As it is zoomed, and with its title, which on the page is not part of the drawing. */
  async #save() {
    const { title, unit } = this.#chart;
    const layout = {
      ...this.#plot.layout,
      title: { text: plain(unit ? `${title} (${unit})` : title) },
      margin: { l: 60, r: 30, t: 60, b: 50 },
      font: { ...this.#plot.layout.font, size: 13 },
    };
    const filename = title.toLowerCase().replace(/\W+/g, "-");
    await (await plotly()).downloadImage({ data: this.#plot.data, layout }, { format: "png", filename, ...PICTURE });
  }
}

function layoutOf({ data, layout = {} }) {
  return {
    colorway: PALETTE,
    font: { family: "system-ui, sans-serif", size: 11, color: INK },
    margin: { l: 8, r: 8, t: 8, b: 8 },
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    showlegend: data.filter(({ name, showlegend }) => name && showlegend !== false).length > 1,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    modebar: { orientation: "v" },
    ...layout,
    xaxis: { ...AXIS, ...layout.xaxis },
    yaxis: { ...AXIS, ...layout.yaxis },
  };
}
