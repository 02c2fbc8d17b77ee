// The form on the left: network, calculation, options and changes.

import { get } from "../api.js";
import { button, byId, html, setChildren } from "../dom.js";
import { Elements } from "../network.js";
import { label, networkTitle, shortTime, valueText } from "../words.js";
import { Changes, changeTexts } from "./changes.js";
import { optionField, optionSchemas, rowSchemas } from "./options.js";
import { makeRoomFor, profileItems } from "./profiles.js";

const LONGEST_NOTE = 300;
// A series that is set up here also asks for its extremes, which name the elements and colour the diagram.
const STARTING_OPTIONS = { time_series: { tables: ["steps", "series", "extremes"] } };

export class RequestForm {
  input = null;
  changes = new Changes({}, {});
  /** Called when a change is taken back in the list, so that an open panel can follow. */
  onTakeBack = () => {};
  /** The JSON Schema of each table's rows. */
  rowSchemas = {};
  #schemas = {};
  #options = new Map(); // by calculation, so that looking at another one loses nothing
  #hasOtherOptions = false;
  #onExample;

  constructor(onExample) {
    this.#onExample = onExample;
  }

  async load() {
    const [description] = await Promise.all([get("openapi.json"), this.listNetworks()]);
    this.#schemas = optionSchemas(description);
    this.rowSchemas = rowSchemas(description);
    setChildren(
      byId("calculation"),
      Object.keys(this.#schemas).map((name) => new Option(label(name), name)),
    );
    byId("calculation").onchange = () => this.#showOptions();
    byId("profiles").onchange = ({ target }) => {
      makeRoomFor([...target.files], this.#options.get(this.#calculation));
      this.#showOptions();
    };
    // An earlier scan came back with the job's request, as updates.
    byId("scan").onchange = ({ target }) => target.files.length > 0 && this.changes.clearUpdates("measurements");
  }

  async listNetworks() {
    const [{ examples }, { networks }] = await Promise.all([
      get("examples"),
      get("v1/networks").catch(() => ({ networks: [] })), // examples can be looked at without a key
    ]);
    setChildren(
      byId("network"),
      html("option", { value: "", hidden: true }),
      group(
        "Examples",
        examples.map(({ name, title }) => new Option(`${label(name)}: ${title}`, `example/${name}`)),
      ),
      group(
        "Stored",
        networks.map((stored) => new Option(storedTitle(stored), `stored/${stored.id}`)),
      ),
    );
    setChildren(
      byId("examples"),
      examples.map(({ name, title }) => button(label(name), () => this.#onExample(name), { title, value: name })),
    );
    this.#showChoice();
  }

  /** Without an input nothing can run, so a file that was refused is never taken for the one before it. */
  setInput(input) {
    this.input = input;
    this.#hasOtherOptions = false;
    this.changes = new Changes(input?.network ?? {}, input?.request ?? {}, () => this.onTakeBack());
    setChildren(byId("changes"), this.changes.element);
    byId("run").disabled = !input;
    this.#showChoice();
    if (!input) return;
    const usual =
      input.network.transformers1p?.length || input.format === "opendss" ? "unbalanced_load_flow" : "load_flow";
    const { calculation = usual, options } = input.request;
    byId("calculation").value = calculation;
    byId("profiles").value = byId("scan").value = "";
    this.#options = new Map([[calculation, { ...options }]]);
    this.#showOptions();
  }

  get isEdited() {
    return Boolean(this.input) && (this.#isOtherwiseAsked || this.#calculation !== this.input.request.calculation);
  }

  /** The same calculation as the job that is shown, with something changed. */
  get isWhatIf() {
    return this.input.hasResult && this.#isOtherwiseAsked && this.#calculation === this.input.request.calculation;
  }

  /** By the name of their part in the form. */
  get files() {
    const chosen = (id) => (byId(`${id}-field`).hidden ? [] : [...byId(id).files]);
    return [...chosen("profiles").map((file) => [file.name, file]), ...chosen("scan").map((file) => ["scan", file])];
  }

  /** Less its network. A calculation that the list lacks is sent as the file has it, for the API to judge. */
  request() {
    const calculation = this.#calculation || this.input.request.calculation;
    return { ...this.input.request, calculation, options: this.#options.get(calculation), ...this.changes.fields() };
  }

  /** The `meta` that tells this run from the others in a list of jobs. What is new since the last run comes first. */
  meta() {
    const request = this.request();
    const elements = new Elements(this.changes.network());
    const settingsOf = (each) => [...changeTexts(each, elements).values(), ...optionTexts(each.options)];
    const earlier = new Set(settingsOf(this.input.request));
    const settings = settingsOf(request).sort((a, b) => earlier.has(a) - earlier.has(b));
    const cut = (text) => text.slice(0, LONGEST_NOTE).toWellFormed();
    return { console: { network: cut(this.input.title), asked: cut(settings.join("; ")) } };
  }

  get #calculation() {
    return byId("calculation").value;
  }

  get #isOtherwiseAsked() {
    return this.changes.isEdited || this.#hasOtherOptions || this.files.length > 0;
  }

  #onOtherProfiles() {
    this.#hasOtherOptions = true;
    this.#showOptions();
  }

  #showChoice() {
    const select = byId("network");
    select.options[0].text = this.input?.title ?? "Choose a network";
    select.value = this.input?.choice?.startsWith("example/") ? this.input.choice : "";
  }

  #showOptions() {
    const { properties = {}, required = [] } = this.#schemas[this.#calculation] ?? {};
    const options = this.#options.get(this.#calculation) ?? { ...STARTING_OPTIONS[this.#calculation] };
    this.#options.set(this.#calculation, options);
    if (properties.trace) options.trace ??= true; // for the convergence curve
    const showChosen = () => {
      byId("chosen").textContent = Object.keys(options).join(", ");
      const profiles = profileItems(options, () => this.#onOtherProfiles());
      setChildren(byId("earlier-profiles"), profiles);
    };
    // A name that only the file knows gets a field too, so that all that is sent can be seen.
    const fields = [...new Set([...Object.keys(properties), ...Object.keys(options)])].map((name) =>
      optionField(name, properties[name] ?? {}, required.includes(name), options[name], (value) => {
        if (value === undefined) delete options[name];
        else options[name] = value;
        this.#hasOtherOptions = true;
        showChosen();
      }),
    );
    setChildren(byId("fields"), fields);
    showChosen();
    byId("profiles-field").hidden = !properties.profiles;
    byId("scan-field").hidden = this.#calculation !== "state_estimation";
    const lacksProfiles = this.#calculation === "time_series" && !options.profiles;
    if (lacksProfiles || required.some((name) => !(name in options))) byId("options").open = true;
  }
}

/** The options that a few words can give. */
const optionTexts = (options) =>
  Object.entries(options ?? {})
    .filter(([name, value]) => name !== "trace" && typeof value !== "object")
    .map(([name, value]) => `${label(name)}: ${valueText(name, value)}`);

/** With its time, which tells the versions of an edited file apart. */
function storedTitle(stored) {
  const names = [stored.alias, networkTitle(stored) ?? stored.id].filter(Boolean).join(": ");
  return `${names} · ${shortTime(stored.created_at)}`;
}

const group = (title, options) => options.length > 0 && html("optgroup", { label: title }, options);
