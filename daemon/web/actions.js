// Runs requests for a control, and shows the daemon's refusal beside it.

import { h, setText } from "./dom.js";

/** The place for a refusal. It takes no room while it is empty. */
export function refusal() {
  return h("p", { class: "refusal", role: "alert" });
}

/** @param {HTMLElement} message @param {() => unknown} work */
export async function attempt(message, work) {
  try {
    await work();
    setText(message, "");
  } catch (error) {
    setText(message, error instanceof Error ? error.message : String(error));
  }
}

/**
 * Returns a function that starts the work. Calls that come while it runs make it run once more.
 * @param {HTMLElement} message @param {() => Promise<unknown>} work
 */
export function coalesced(message, work) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await attempt(message, work);
    }
    running = false;
  };
}

/**
 * Unlike `disabled`, this leaves the focus where it is.
 * @param {HTMLElement} element @param {boolean} enabled
 */
export function setEnabled(element, enabled) {
  element.setAttribute("aria-disabled", String(!enabled));
}

/**
 * A button that ignores clicks while its work runs, so that a double click saves once.
 * @param {string} label @param {HTMLElement} message @param {() => unknown} work
 * @param {import("./dom.js").Attributes} attributes
 */
export function button(label, message, work, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", async (event) => {
    event.preventDefault();
    if (element.matches("[aria-disabled=true], [aria-busy]")) return;
    element.setAttribute("aria-busy", "true");
    await attempt(message, work);
    element.removeAttribute("aria-busy");
  });
  return element;
}

/**
 * A row of inputs in which Enter presses the button.
 * @param {HTMLButtonElement} submit @param {import("./dom.js").Child[]} inputs
 */
export function form(submit, ...inputs) {
  submit.type = "submit";
  return h("form", { class: "row" }, ...inputs, submit);
}
