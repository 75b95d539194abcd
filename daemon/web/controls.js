// Sliders, switches and menus that follow the daemon without fighting the hand that moves them.

import { coalesced, refusal } from "./actions.js";
import { h, newId } from "./dom.js";
import { valueText } from "./format.js";

const DRAG_INTERVAL_MS = 60;

/**
 * @typedef {object} Options
 * @property {string} label
 * @property {string} [description]
 * @property {boolean} enabled
 * @property {boolean} [continuous] a slider sends while it is dragged, and not only at the end
 * @property {(value: Value) => Promise<unknown>} send
 */
/** @typedef {{element: HTMLElement, set: (value: Value) => void}} Control */

/**
 * What they all share. The daemon's value is shown whenever no change is under way, so a refused
 * one springs back.
 * @param {string} kind @param {Options} options
 * @param {HTMLInputElement | HTMLSelectElement} input
 * @param {(value: Value) => void} show
 * @param {HTMLElement[]} extras
 */
function control(kind, options, input, show, ...extras) {
  const message = refusal();
  const help = h("p", { class: "hint", id: newId() }, options.description);
  /** @type {Value} */
  let known = null;
  /** @type {Value | undefined} */
  let wanted;
  let held = false;
  const settle = () => !held && wanted === undefined && show(known);
  const flush = coalesced(message, async () => {
    const value = wanted ?? null;
    try {
      await options.send(value);
      if (held) await new Promise((resolve) => setTimeout(resolve, DRAG_INTERVAL_MS));
    } finally {
      if (wanted === value) wanted = undefined;
      settle();
    }
  });

  input.id = newId();
  message.id = newId();
  input.disabled = !options.enabled;
  input.setAttribute("aria-describedby", `${help.id} ${message.id}`);
  return {
    element: h("div", { class: `control ${kind}` },
      h("label", { for: input.id }, options.label), help, input, ...extras, message),
    /** @param {Value} value */
    set(value) {
      known = value;
      settle();
    },
    /** @param {Value} value */
    change(value) {
      if (value === wanted) return;
      wanted = value;
      flush();
    },
    /** @param {boolean} state */
    hold(state) {
      held = state;
      // The change event of a release comes after its pointer event.
      setTimeout(settle);
    },
  };
}

/** @param {Options} options @returns {Control} */
export function toggle(options) {
  const input = h("input", { type: "checkbox", role: "switch" });
  const self = control("toggle", options, input, (value) => (input.checked = value === true));
  input.addEventListener("change", () => self.change(input.checked));
  return self;
}

/** @param {Options} options @param {string[]} choices @returns {Control} */
export function menu(options, choices) {
  const reserved = h("option", { disabled: true, hidden: true });
  const input = h("select", {}, ...choices.map((choice) => h("option", {}, choice)), reserved);
  const self = control("menu", options, input, (value) => {
    const text = valueText(value);
    if (!choices.includes(text)) reserved.textContent = text;
    if (input.value !== text) input.value = text;
  });
  input.addEventListener("change", () => self.change(input.value));
  return self;
}

/** The values that a slider stops at, in rising order. @param {Scale} scale */
function stopsOf({ min, max, step, values }) {
  if (values) return [...values].sort((a, b) => a - b);
  const steps = Math.max(1, Math.round((max - min) / step));
  return Array.from({ length: steps + 1 },
    (_, index) => Number((min + (index * (max - min)) / steps).toFixed(3)));
}

/** A slider, with a box for typing the number. @param {Options} options @param {Scale} scale */
export function slider(options, scale) {
  const stops = stopsOf(scale);
  const range = h("input", { type: "range", min: 0, max: stops.length - 1 });
  const box = h("input", {
    type: "number", step: "any", "aria-label": `${options.label} value`, disabled: !options.enabled,
  });
  let typing = false;

  /** @param {Value} value */
  function show(value) {
    const isNumber = typeof value === "number";
    if (isNumber) {
      const distances = stops.map((stop) => Math.abs(stop - value));
      range.valueAsNumber = distances.indexOf(Math.min(...distances));
    }
    range.setAttribute("aria-valuetext", `${valueText(value)} ${scale.unit}`.trim());
    box.placeholder = isNumber ? "" : valueText(value);
    if (!typing) box.value = isNumber ? String(value) : "";
  }

  const self = control("slider", options, range, show,
    h("span", { class: "amount" }, box, h("span", { class: "unit" }, scale.unit)));
  range.addEventListener("pointerdown", () => self.hold(options.enabled));
  for (const type of ["pointerup", "pointercancel", "touchend", "blur"]) {
    range.addEventListener(type, () => self.hold(false));
  }
  range.addEventListener("input", () => {
    show(stops[range.valueAsNumber]);
    if (options.continuous) self.change(stops[range.valueAsNumber]);
  });
  range.addEventListener("change", () => self.change(stops[range.valueAsNumber]));
  box.addEventListener("input", () => (typing = true));
  box.addEventListener("change", () => {
    typing = false;
    if (!Number.isNaN(box.valueAsNumber)) self.change(box.valueAsNumber);
  });
  box.addEventListener("blur", () => {
    typing = false;
    self.hold(false);
  });
  return self;
}
