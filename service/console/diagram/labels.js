// Names and figures beside the elements, each on a side where it covers nothing. One that finds no space is left out.

const LABELS_FROM = 48;
const LINK_LABELS_FROM = 70;
const CELL = 4;
const LINE_HEIGHT = 14;
const MOST_LETTERS = 24;
const SIDES = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];
const NAME = { font: "600 12px system-ui, sans-serif", fillStyle: "#1c2833" };
const FIGURE = { font: "11px system-ui, sans-serif", fillStyle: "#55636f" };

/** Which cells of the canvas are painted on. */
class Space {
  constructor({ width, height }) {
    Object.assign(this, { width, height, columns: Math.ceil(width / CELL) + 1 });
    this.taken = new Uint8Array(this.columns * (Math.ceil(height / CELL) + 1));
  }

  holds({ x, y, width, height }) {
    return x >= 0 && y >= 0 && x + width <= this.width && y + height <= this.height;
  }

  isFree(box) {
    return this.holds(box) && this.#cells(box).every((cell) => !this.taken[cell]);
  }

  take(box) {
    if (this.holds(box)) for (const cell of this.#cells(box)) this.taken[cell] = 1;
  }

  takeAround({ x, y }, radius) {
    this.take({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius });
  }

  takeAlong(from, to) {
    const steps = Math.min(Math.hypot(to.x - from.x, to.y - from.y) / CELL, 500);
    for (let step = 0; step < steps; step++) {
      this.takeAround(
        { x: from.x + ((to.x - from.x) * step) / steps, y: from.y + ((to.y - from.y) * step) / steps },
        0,
      );
    }
  }

  #cells({ x, y, width, height }) {
    const cells = [];
    for (let row = Math.floor(y / CELL); row <= (y + height) / CELL; row++) {
      for (let column = Math.floor(x / CELL); column <= (x + width) / CELL; column++)
        cells.push(row * this.columns + column);
    }
    return cells;
  }
}

export function paintLabels(context, scene, overlay) {
  if (scene.room < LABELS_FROM) return;
  const space = new Space(scene);
  for (const { at } of [...scene.buses, ...scene.devices, ...scene.links, ...scene.spots]) space.takeAround(at, 7);
  for (const { ends, at } of scene.links) for (const end of ends) space.takeAlong(end, at);
  const figuresOf = (element) => overlay.captions(element).map((text) => [text, FIGURE]);
  context.textAlign = "center";
  context.textBaseline = "middle";
  for (const { at, text } of scene.spots) paintLabel(context, space, at, [[text, NAME]]);
  for (const { element, at } of scene.buses) {
    const name = element.name.length > MOST_LETTERS ? `${element.name.slice(0, MOST_LETTERS)}…` : element.name;
    paintLabel(context, space, at, [[name, NAME], ...figuresOf(element)]);
  }
  if (scene.room < LINK_LABELS_FROM) return;
  for (const { element, at } of scene.links) paintLabel(context, space, at, figuresOf(element), -1);
}

/** Buses prefer the space above them and links, with `flip` at -1, the space below, which keeps them apart. */
function paintLabel(context, space, at, lines, flip = 1) {
  if (!lines.length) return;
  const width = Math.max(...lines.map(([text, style]) => Object.assign(context, style).measureText(text).width));
  const height = lines.length * LINE_HEIGHT;
  const boxes = [12, 22].flatMap((gap) =>
    SIDES.map(([across, down]) => {
      const reach = across && down ? gap * 0.8 : gap;
      const [x, y] = [at.x + across * (width / 2 + reach), at.y + flip * down * (height / 2 + reach)];
      return { x: x - width / 2, y: y - height / 2, width, height };
    }),
  );
  const box = boxes.find((each) => space.isFree(each));
  if (!box) return;
  space.take(box);
  lines.forEach(([text, style], index) =>
    Object.assign(context, style).fillText(text, box.x + width / 2, box.y + (index + 0.5) * LINE_HEIGHT),
  );
}
