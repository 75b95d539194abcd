// The first view: a card for each panel.

import { h, hint } from "./dom.js";
import { count } from "./format.js";
import { panels } from "./live.js";
import { reason } from "./reason.js";
import { facts, powerBadge, powerControls } from "./status.js";

/** @param {Status} status @param {AbortSignal} signal */
function card({ name, model, simulated }, signal) {
  const scope = { name, signal };
  return h("section", { class: "card", "aria-label": name },
    h("header", { class: "heading" },
      h("div", {},
        h("h2", {}, h("a", { href: `#/panels/${encodeURIComponent(name)}` }, name)),
        hint(model.toUpperCase(), simulated && " · simulated")),
      powerBadge(scope)),
    reason(scope),
    facts(scope),
    powerControls(scope));
}

/** @param {AbortSignal} signal */
export function overview(signal) {
  return h("div", { class: "stack" },
    h("header", {}, h("h1", {}, "Panels"),
      hint(`${count(panels.size, "panel")}. Open one by its name for its hours and settings.`)),
    h("div", { class: "overview" }, ...[...panels.values()].map((status) => card(status, signal))));
}
