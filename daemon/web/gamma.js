// The gamma ladders of both polarities, as the settings make them.

import { coalesced, refusal } from "./actions.js";
import { get } from "./api.js";
import { h } from "./dom.js";
import { follow } from "./live.js";
import { plot } from "./plot.js";

/** @param {Page} page */
export function gammaPlot(page) {
  const message = refusal();
  const curves = plot({
    label: "Source voltage by grey level",
    x: "Grey level",
    y: "Source voltage (V)",
    xTicks: [0, 8, 16, 24, 32, 40, 48, 56, 63],
  }, page.signal);
  const load = coalesced(message, async () => {
    /** @type {Record<string, number[]>} */
    const ladders = await get(`${page.path}/gamma`);
    curves.show(["positive", "negative"].map((style) =>
      ({ style, points: ladders[style].map((value, level) => [level, value]) })));
  });
  follow(page, ({ type }) => ["status", "settings"].includes(type) && load());
  return h("figure", { class: "gamma" },
    h("figcaption", { class: "legend" },
      h("span", { class: "positive" }, "Positive"), h("span", { class: "negative" }, "Negative")),
    curves.element, message);
}
