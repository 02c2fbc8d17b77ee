// The small views: something under way, and the heading of a network or a job.

import { button, card, html } from "../dom.js";
import { label } from "../words.js";

export const busyView = (text) => card(text, html("progress", {}));

export function progressView(cancel) {
  const [title, bar] = [html("span", {}), html("progress", {})];
  const update = ({ calculation, status, progress }) => {
    title.textContent = `${label(calculation)}: ${status}${progress ? `, ${Math.floor(100 * progress)} %` : ""}`;
    if (progress) bar.value = progress;
  };
  return { element: card(title, bar, button("Cancel", cancel)), update };
}

export function heading(title, facts, badges) {
  const subtitle = html("p", { class: "quiet" }, facts.filter(Boolean).join(" · "));
  return html("div", { class: "heading" }, html("h2", {}, title), badges, subtitle);
}
