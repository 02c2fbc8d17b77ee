// The main view of a network or of a job that has ended.

import { chartsOf } from "../charts/charts.js";
import { traceChart } from "../charts/flows.js";
import { Charts, fitting } from "../charts/plot.js";
import { Diagram } from "../diagram/diagram.js";
import { card, ensureChildren, html, setChildren } from "../dom.js";
import { Elements, changed, tablesOf } from "../network.js";
import { curlLine } from "../request/curl.js";
import { label, shortTime } from "../words.js";
import { comparisonChoice, comparisonView } from "./comparison.js";
import { changedRows } from "./differences.js";
import { failureCharts, failureView, warningsView } from "./problems.js";
import { SolvedCase } from "./solved_case.js";
import { summaryView, verdicts } from "./summary.js";
import { Tables } from "./tables.js";
import { heading } from "./views.js";

const DIAGRAM_HEIGHT = 760;

/** Its parts are kept and filled again, so that a live view or a what-if loses neither the zoom nor the table. */
export class StudyView {
  #element = html("div", { class: "study" });
  #top = html("div", { class: "stack" });
  #trends = html("div", { class: "stack" });
  #drawing = html("div", { class: "drawing" });
  #sideCharts = new Charts();
  #charts = new Charts();
  #solvedCase = new SolvedCase();
  #tables = new Tables((element) => this.#select(element));
  #trace = new Charts();
  #curl = html("div", { class: "stack" });
  #diagram;
  #onCompare;
  #elements;
  #revision = 0;

  /** `onCompare` gets the ids of a job and of the one to show beside it, if any. */
  constructor(form, onCompare) {
    this.#diagram = new Diagram(form);
    this.#onCompare = onCompare;
    const pictures = html("div", { class: "pictures" }, this.#drawing, this.#sideCharts.element);
    const foot = html("div", { class: "stack" }, this.#trace.element, this.#curl);
    this.#element.append(this.#top, this.#trends, pictures, this.#charts.element);
    this.#element.append(this.#solvedCase.element, this.#tables.element, foot);
  }

  /** What makes a mention of an element a link: the `elements` that are shown, and `onPick`, which selects one. */
  get links() {
    return { elements: this.#elements, onPick: (element) => this.#select(element) };
  }

  preview({ title, network: base, request, warnings = [] }) {
    const network = changed(base, request);
    this.#elements = new Elements(network);
    const sizes = tablesOf(network).map(([name, rows]) => `${label(name)} ${rows.length.toLocaleString("en")}`);
    setChildren(this.#top, heading(title, sizes), warningsView(warnings, this.links));
    setChildren(this.#trends);
    setChildren(this.#curl);
    this.#showPictures({ request, network, elements: this.#elements }, {}, [], false);
    this.#solvedCase.show({});
    this.#tables.show({});
    this.#element.className = "study preview";
    return this.#element;
  }

  /** `earlier` is the study to compare it with, or {error} if that could not be read. A live view has `trends`. */
  study(study, { earlier, keepsPlace = false, trends }) {
    const { job, result, title, network, elements } = study;
    this.#elements = elements;
    ensureChildren(this.#trends, [trends]);
    const before = (result && earlier?.result) || {};
    const facts = [job.name, title, network?.name !== title && network?.name, shortTime(job.ended_at)];
    const warningsOpen = keepsPlace ? this.#top.querySelector(".warnings")?.open : undefined;
    const choice = result && comparisonChoice(job, earlier?.job, (id) => this.#onCompare(job.id, id));
    setChildren(
      this.#top,
      heading(label(job.calculation), facts, verdicts(job)),
      result
        ? [
            summaryView(study, choice, this.links),
            earlier && comparisonView(study, earlier),
            warningsView(result.warnings, this.links, warningsOpen),
          ]
        : failureView(study, this.links),
    );
    setChildren(this.#curl, card("This request with curl", html("pre", { id: "curl" }, curlLine(study))));
    const charts = result ? chartsOf(study, before) : failureCharts(job.error, elements);
    this.#showPictures(study, before, charts, keepsPlace);
    this.#solvedCase.show(study);
    this.#tables.show(study, before.summary && changedRows(result, before), keepsPlace);
    this.#element.className = `study ${this.#leadsWithDiagram(charts) ? "" : "diagram-last"}`;
    return this.#element;
  }

  get #hasDiagram() {
    return this.#diagram.element.parentNode === this.#drawing;
  }

  #leadsWithDiagram([first]) {
    return this.#hasDiagram && this.#diagram.showsResult && !first?.isOverTime;
  }

  #showPictures(study, before, charts, keepsPlace) {
    const obstacle = Diagram.obstacle(study.network);
    if (obstacle) setChildren(this.#drawing, html("p", { class: "quiet" }, obstacle));
    else {
      if (!this.#hasDiagram) setChildren(this.#drawing, this.#diagram.element);
      this.#diagram.show(study, before, keepsPlace);
    }
    const beside = this.#leadsWithDiagram(charts) ? fitting(charts, DIAGRAM_HEIGHT) : [];
    const settings = {
      revision: keepsPlace ? this.#revision : ++this.#revision,
      onPick: (element) => this.#select(element),
    };
    this.#sideCharts.show(beside, settings);
    this.#charts.show(
      charts.filter((chart) => !beside.includes(chart)),
      settings,
    );
    this.#trace.show([traceChart(study.result ?? {})], settings);
  }

  #select(element) {
    const [drawn] = element.table === "interfaces" ? this.#elements.drawnAs(element) : [element];
    if (this.#hasDiagram && drawn) this.#diagram.select(drawn);
  }
}
