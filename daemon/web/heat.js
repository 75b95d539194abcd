// The temperatures at which a panel's light is capped, and at which it goes to standby.

import { may } from "./api.js";
import { hint, section } from "./dom.js";
import { draft } from "./draft.js";
import { numberField } from "./fields.js";
import { plot } from "./plot.js";
import { reading } from "./reading.js";

// These two are the daemon's.
const DEFAULT_SPAN_CELSIUS = 15;
const LEAST_CAP_PERCENT = 20;

/** @param {import("./fields.js").Field} field */
function entry(field) {
  try {
    return /** @type {number | null} */ (field.read());
  } catch {
    return null;
  }
}

/** @param {Page} page @param {import("./draft.js").Store} store */
export function heat(page, store) {
  const fields = [numberField("derate_celsius", "Less light from (°C)", { empty: "Not set" }),
    numberField("cutoff_celsius", "Standby at (°C)", { empty: "Not set" })];
  const curve = plot({
    label: "The cap on the light by temperature", x: "Temperature (°C)", y: "Most light (%)",
  }, page.signal);
  const celsius = reading(page, "celsius", "°C", draw);

  function draw() {
    const [derate, given] = fields.map(entry);
    const cutoff = given ?? (derate === null ? null : derate + DEFAULT_SPAN_CELSIUS);
    if (cutoff === null || (derate !== null && derate >= cutoff)) return curve.show([]);
    const [start, now] = [derate ?? cutoff, celsius.value() ?? cutoff];
    const points = [[Math.min(start - 10, now), 100], [start, 100], [cutoff, LEAST_CAP_PERCENT],
      [cutoff, 0], [Math.max(cutoff + 5, now), 0]];
    curve.show([{ style: "curve", points }, celsius.series()]);
  }

  return section("Heat",
    hint("This curve is paneld's own assumption: no datasheet gives one. With no limit for " +
      `standby, that comes ${DEFAULT_SPAN_CELSIUS} °C above the first.`,
    !may("technician") && " Only a technician can change the limits."),
    celsius.element, curve.element, draft(store, "technician", fields, draw));
}
