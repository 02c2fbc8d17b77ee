// Pan and zoom: from the graph's coordinates to the canvas's pixels.

import { clamp, extent } from "../numbers.js";

const [WIDE_MARGIN, NARROW_MARGIN] = [64, 16];
const MOST_LABELLED = 100;
const CLICK_SLACK = 4;
const PAN_KEYS = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] };
const ZOOM_KEYS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

export class Camera {
  #centre = { x: 0, y: 0 };
  #canvas;
  #onMove;
  #fittedScale = 1;
  scale = 1;
  isFitted = true;

  constructor(canvas, onMove, onClick) {
    this.#canvas = canvas;
    this.#onMove = onMove;
    canvas.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    canvas.onpointerdown = (down) => this.#drag(down, onClick);
  }

  /** Reading an element's size is slow, so it is done once here and not for every point. */
  projection() {
    const left = this.#canvas.clientWidth / 2 - this.#centre.x * this.scale;
    const top = this.#canvas.clientHeight / 2 - this.#centre.y * this.scale;
    return ({ x, y }) => ({ x: left + x * this.scale, y: top + y * this.scale });
  }

  fit({ buses }) {
    const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => extent(buses.map((bus) => bus[axis])));
    const margin = buses.length > MOST_LABELLED ? NARROW_MARGIN : WIDE_MARGIN;
    const room = (size) => Math.max(size - 2 * margin, margin);
    const { clientWidth, clientHeight } = this.#canvas;
    const unitsPerPixel = Math.max((right - left) / room(clientWidth), (bottom - top) / room(clientHeight));
    this.#fittedScale = 1 / (unitsPerPixel || 1 / room(clientWidth)); // a lone bus has no extent
    this.moveTo({ x: (left + right) / 2, y: (top + bottom) / 2 }, this.#fittedScale);
    this.isFitted = true;
  }

  moveTo({ x, y }, scale = this.scale) {
    this.#centre = { x, y };
    this.scale = scale;
    this.isFitted = false;
    this.#onMove();
  }

  /** The point `dx`, `dy` pixels from the middle stays where it is. */
  zoom(factor, dx = 0, dy = 0) {
    const scale = clamp(this.scale * factor, this.#fittedScale / 4, this.#fittedScale * 1e4);
    const shift = 1 / this.scale - 1 / scale;
    this.moveTo({ x: this.#centre.x + dx * shift, y: this.#centre.y + dy * shift }, scale);
  }

  /** Whether the key is one that moves it. */
  moveByKey(key) {
    const [dx, dy] = PAN_KEYS[key] ?? [];
    if (key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[key]);
    else if (key in PAN_KEYS) this.moveTo({ x: this.#centre.x + dx / this.scale, y: this.#centre.y + dy / this.scale });
    return key in ZOOM_KEYS || key in PAN_KEYS;
  }

  #onWheel(event) {
    event.preventDefault();
    const { clientWidth, clientHeight } = this.#canvas;
    this.zoom(Math.exp(-event.deltaY / 400), event.offsetX - clientWidth / 2, event.offsetY - clientHeight / 2);
  }

  #drag(down, onClick) {
    const [canvas, start] = [this.#canvas, this.#centre];
    let isDrag = false;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = ({ clientX, clientY }) => {
      const [dx, dy] = [clientX - down.clientX, clientY - down.clientY];
      isDrag ||= Math.hypot(dx, dy) > CLICK_SLACK;
      if (isDrag) this.moveTo({ x: start.x - dx / this.scale, y: start.y - dy / this.scale });
    };
    canvas.onpointerup = ({ offsetX, offsetY }) => isDrag || onClick({ x: offsetX, y: offsetY });
    canvas.onlostpointercapture = () => (canvas.onpointermove = canvas.onpointerup = null);
  }
}
