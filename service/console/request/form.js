// The form on the left: network, calculation and options.

import { get } from "../api.js";
import { byId, html, setChildren } from "../dom.js";
import { label } from "../words.js";
import { optionField, optionSchemas } from "./options.js";

export class RequestForm {
  input = null;
  #schemas = {};
  #options = new Map(); // by calculation, so that looking at another one loses nothing

  async load() {
    const [description] = await Promise.all([get("openapi.json"), this.listNetworks()]);
    this.#schemas = optionSchemas(description);
    setChildren(
      byId("calculation"),
      Object.keys(this.#schemas).map((name) => new Option(label(name), name)),
    );
    byId("calculation").onchange = () => this.#showOptions();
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
        networks.map(({ id, name }) => new Option(name ?? id, `stored/${id}`)),
      ),
    );
    this.#showChoice();
  }

  /** Without an input nothing can run, so a file that was refused is never taken for the one before it. */
  setInput(input) {
    this.input = input;
    byId("run").disabled = !input;
    this.#showChoice();
    if (!input) return;
    const { calculation = "load_flow", options } = input.request;
    byId("calculation").value = calculation;
    byId("profiles").value = "";
    this.#options = new Map([[calculation, { ...options }]]);
    this.#showOptions();
  }

  get profiles() {
    return byId("profiles-field").hidden ? [] : [...byId("profiles").files];
  }

  /** Less its network. A calculation that the list lacks is sent as the file has it, for the API to judge. */
  request() {
    const calculation = this.#calculation || this.input.request.calculation;
    return { ...this.input.request, calculation, options: this.#options.get(calculation) };
  }

  get #calculation() {
    return byId("calculation").value;
  }

  #showChoice() {
    const select = byId("network");
    select.options[0].text = this.input?.title ?? "Choose a network";
    select.value = this.input?.choice ?? "";
  }

  #showOptions() {
    const { properties = {}, required = [] } = this.#schemas[this.#calculation] ?? {};
    const options = this.#options.get(this.#calculation) ?? {};
    this.#options.set(this.#calculation, options);
    if (properties.trace) options.trace ??= true; // for the convergence curve
    const showChosen = () => (byId("chosen").textContent = Object.keys(options).join(", "));
    // A name that only the file knows gets a field too, so that all that is sent can be seen.
    const fields = [...new Set([...Object.keys(properties), ...Object.keys(options)])].map((name) =>
      optionField(name, properties[name] ?? {}, required.includes(name), options[name], (value) => {
        if (value === undefined) delete options[name];
        else options[name] = value;
        showChosen();
      }),
    );
    setChildren(byId("fields"), fields);
    showChosen();
    byId("profiles-field").hidden = !properties.profiles;
    if (required.some((name) => !(name in options))) byId("options").open = true;
  }
}

const group = (title, options) => options.length > 0 && html("optgroup", { label: title }, options);
