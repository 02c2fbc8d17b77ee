// Finding an element by its id, its name or its buses.

import { html } from "../dom.js";
import { busesOf } from "./graph.js";

/** Each Enter goes on to the next match, and Shift+Enter back. */
export function searchForm(elementsOf, onFound) {
  const input = html("input", {
    id: "find",
    type: "search",
    placeholder: "Find  /",
    "aria-label": "Find by id, name or bus",
  });
  const count = html("small", { role: "status" });
  let place = -1;
  const forget = () => {
    place = -1;
    count.textContent = "";
    input.ariaInvalid = false;
  };
  input.onkeydown = ({ key, shiftKey, ctrlKey }) => {
    if (key !== "Enter" || ctrlKey || !input.value.trim()) return;
    const found = matches(elementsOf(), input.value);
    place = shiftKey ? (place > 0 ? place : found.length) - 1 : (place + 1) % Math.max(found.length, 1);
    input.ariaInvalid = !found.length;
    count.textContent = found.length ? `${place + 1} of ${found.length}` : "None";
    if (found.length) onFound(found[place]);
  };
  const onsubmit = (event) => event.preventDefault();
  return html("form", { role: "search", oninput: forget, onreset: forget, onsubmit }, input, " ", count);
}

/** Best first: the whole id or name, a part of one, then every word somewhere in it or in its buses. */
function matches(elements, text) {
  const wanted = text.trim().toLowerCase();
  const namesOf = ({ id, name }) => [id.toLowerCase(), name.toLowerCase()];
  const tests = [
    (element) => namesOf(element).includes(wanted),
    (element) => namesOf(element).some((name) => name.includes(wanted)),
    (element) => {
      const names = [element, ...busesOf(element)].flatMap(namesOf);
      return wanted.split(/\s+/).every((word) => names.some((name) => name.includes(word)));
    },
  ];
  return [...new Set(tests.flatMap((test) => elements.filter(test)))];
}
