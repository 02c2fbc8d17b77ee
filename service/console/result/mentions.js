// The service names elements by their ids. Here each such mention becomes the element's name, and a link to it.

import { button } from "../dom.js";
import { kindOf } from "../network.js";
import { elementOf } from "./rows.js";

// An id stands in quotes. One that is as long as a UUID is also known without them.
const MENTION = /((?<!\w)'[^']+'(?!\w)|[\w-]{32,})/;
// In "Lines 'A', 'B' and 'C'", the word before the list says what all three are.
const WITHIN_A_LIST = /^(,| and| or|, and)? $/;

/** `links` is {elements, onPick}. */
export function elementLink(text, element, { elements, onPick }) {
  return button(text, () => onPick({ ...element, ...elementOf(element.table, element, elements) }), {
    class: "link",
    title: element.id,
  });
}

/** The text as a list of strings and links. Without `links` it stays as it is. */
export function withMentions(text, links) {
  if (!links) return text;
  let noun = "";
  let repeatedName = ""; // some texts give the name in brackets after the id
  // With a group in the pattern, `split` puts the mentions at the odd places.
  return text.split(MENTION).map((piece, index) => {
    if (index % 2 === 0) {
      if (!WITHIN_A_LIST.test(piece)) noun = piece.match(/(\w+):? $/)?.[1].toLowerCase() ?? "";
      return piece.startsWith(repeatedName) ? piece.slice(repeatedName.length) : piece;
    }
    const id = piece.replace(/^'|'$/g, "");
    const table = tableOf(id, noun, links.elements);
    repeatedName = table ? ` (${links.elements.row(table, id).name})` : "";
    return table ? elementLink(links.elements.name(table, id), { table, id }, links) : piece;
  });
}

/** Ids are unique only within a table. If the noun does not decide, only an id that cannot be mistaken is taken. */
function tableOf(id, noun, elements) {
  const tables = elements.tablesWith(id);
  const named = tables.filter((table) => noun.startsWith(kindOf(table).toLowerCase()));
  if (named.length) return named.length === 1 ? named[0] : null;
  return tables.length === 1 && !/^\d+$/.test(id) ? tables[0] : null;
}
