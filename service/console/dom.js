// Building elements. A string always becomes a text node, so nothing from a file is ever parsed as markup.

export const byId = (id) => document.getElementById(id);

/** `on…` attributes are listeners. Attributes and children that are null, undefined or false are left out. */
export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export function setChildren(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity).filter(isPresent)) element.append(child);
}

/** Leaves the children alone if they are these already, since moving an element loses its scroll position. */
export function ensureChildren(element, children) {
  const wanted = children.flat(Infinity).filter(isPresent);
  const shown = element.children;
  if (wanted.length !== shown.length || wanted.some((each, at) => each !== shown[at])) setChildren(element, wanted);
}

export const button = (text, onclick, attributes) => html("button", { type: "button", onclick, ...attributes }, text);

export const card = (title, ...children) => html("section", { class: "card" }, html("h3", {}, title), children);

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** Runs `redraw`. If that replaces the element with the keyboard's focus, the one now in its place gets the focus. */
export function keepingFocus(redraw) {
  const focused = document.activeElement;
  const path = [];
  for (let each = focused; each.parentElement; each = each.parentElement) {
    path.unshift([...each.parentElement.children].indexOf(each));
  }
  redraw();
  if (document.activeElement !== document.body) return;
  const successor = focused.isConnected
    ? focused
    : path.reduce((parent, index) => parent?.children[index], document.documentElement);
  if (successor?.localName === focused.localName) successor.focus({ preventScroll: true });
}

const isPresent = (value) => value != null && value !== false;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  setChildren(element, children);
  return element;
}
