// The inputs of a draft. Unlike those of controls.js, they send nothing by themselves.

import { h, labelled } from "./dom.js";

/**
 * The editor of one key. It tells of a change by an input event.
 * @typedef {object} Field
 * @property {keyof Policy} key
 * @property {string} [label] stands for the key in the daemon's refusals
 * @property {HTMLElement} element
 * @property {(value: any) => void} show
 * @property {() => unknown} read throws if the entry is unfinished; "", 0 and [] mean none
 */

/** For changes that are made by a button. @param {Element} element */
export function announce(element) {
  element.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * @param {string} text @param {string} label @param {boolean} checked
 * @param {(checked: boolean) => void} set
 */
export function tick(text, label, checked, set) {
  const input = h("input", { type: "checkbox", role: "switch", checked, "aria-label": label });
  input.addEventListener("input", () => set(input.checked));
  return h("label", { class: "tick" }, input, text);
}

/** @param {string} text @param {string} label @param {() => void} work */
export function press(text, label, work) {
  const element = h("button", { type: "button", "aria-label": label }, text);
  element.addEventListener("click", work);
  return element;
}

/**
 * @param {keyof Policy} key @param {string} label
 * @param {{empty: string, factor?: number, none?: number}} options the word for an empty box, the
 *   key's units in one of the box's, and the value that an empty box sends in place of null
 * @returns {Field}
 */
export function numberField(key, label, { empty, factor, none }) {
  const input = h("input", { type: "number", step: "any", placeholder: empty });
  return {
    key,
    label,
    element: labelled(label, input),
    show(value) {
      const shown = factor ? Number((value / factor).toFixed(2)) : value;
      input.value = value === null || value === none ? "" : String(shown);
    },
    read() {
      if (input.validity.badInput) throw new Error(`${label}: that is not a number.`);
      if (input.value === "") return none ?? null;
      return factor ? Math.round(input.valueAsNumber * factor) : input.valueAsNumber;
    },
  };
}

/** What a dark screen does. @param {keyof Policy} key @param {string} label @returns {Field} */
export function darkField(key, label) {
  const choices = { standby: "In standby", off: "Off", blank: "Blank, but driven" };
  const input = h("select", {},
    ...Object.entries(choices).map(([value, text]) => h("option", { value }, text)));
  return {
    key,
    element: labelled(label, input),
    show: (value) => (input.value = value ?? "standby"),
    read: () => input.value,
  };
}
