// What the colours mean, on the page and under a saved picture.

import { html } from "../dom.js";
import { unitOf } from "../words.js";

const RAMP_WIDTH = 90;
const LINE_HEIGHT = 22;
const MARGIN = 16;

const short = (value) =>
  value && Math.abs(value) < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));

/** A ramp is {title, low, high, stops}: its ends in words, and [share, colour]. */
function rampOf(scale) {
  const [[low], [high]] = [scale.stops[0], scale.stops.at(-1)];
  const stops = scale.stops.map(([value]) => [(value - low) / (high - low || 1), scale.colour(value)]);
  return { title: scale.title, low: short(low), high: `${short(high)} ${unitOf(scale.field)}`, stops };
}

export function legendView({ ramps, keys }) {
  const gradient = (stops) =>
    `background: linear-gradient(to right, ${stops.map(([share, colour]) => `${colour} ${100 * share}%`)})`;
  return [
    ramps
      .map(rampOf)
      .map(({ title, low, high, stops }) =>
        html("span", {}, html("b", {}, title), low, html("i", { class: "ramp", style: gradient(stops) }), high),
      ),
    keys.map(({ title, colour, kind }) =>
      html("span", {}, html("i", { class: kind, style: `background: ${colour}` }), title),
    ),
  ];
}

/** A picture of `width` by `height`, which `draw` paints, with a title above and the legend below. Twice as sharp. */
export function pictureWithLegend(title, { ramps, keys }, { width, height }, draw) {
  const lines = [...ramps.map(rampOf), ...keys];
  const perRow = Math.max(Math.floor(width / 340), 1);
  const top = MARGIN + LINE_HEIGHT;
  const canvas = new OffscreenCanvas(
    2 * width,
    2 * (top + height + MARGIN + LINE_HEIGHT * Math.ceil(lines.length / perRow)),
  );
  const context = canvas.getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(2, 2);
  context.save();
  context.translate(0, top);
  context.rect(0, 0, width, height);
  context.clip();
  draw(context);
  context.restore();
  context.textBaseline = "middle";
  write(context, title, MARGIN, top / 2, "600 14px");
  lines.forEach((line, at) => {
    const [x, y] = [
      MARGIN + ((at % perRow) * width) / perRow,
      top + height + LINE_HEIGHT * (Math.floor(at / perRow) + 0.8),
    ];
    (line.stops ? paintRamp : paintKey)(context, line, x, y);
  });
  return canvas.convertToBlob();
}

function paintRamp(context, { title, low, high, stops }, x, y) {
  const left = write(context, `${title}  ${low}`, x, y) + 6;
  const gradient = context.createLinearGradient(left, 0, left + RAMP_WIDTH, 0);
  for (const stop of stops) gradient.addColorStop(...stop);
  context.fillStyle = gradient;
  context.fillRect(left, y - 5, RAMP_WIDTH, 10);
  write(context, high, left + RAMP_WIDTH + 6, y);
}

function paintKey(context, { title, colour, kind }, x, y) {
  context.beginPath();
  context.arc(x + 6, y, 6, 0, 2 * Math.PI);
  context.fillStyle = colour;
  context.fill();
  if (kind === "hollow") context.stroke();
  write(context, title, x + 18, y);
}

/** Returns where the text ends. */
function write(context, text, x, y, font = "12px") {
  Object.assign(context, { font: `${font} system-ui, sans-serif`, fillStyle: "#1c2833" }).fillText(text, x, y);
  return x + context.measureText(text).width;
}
