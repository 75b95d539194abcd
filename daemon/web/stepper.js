// VCOM's readout, with its step buttons and keys and the trial's countdown.

import { coalesced, refusal } from "./actions.js";
import { call, may } from "./api.js";
import { h, setBadge, setText } from "./dom.js";
import { vcomText } from "./format.js";
import { follow } from "./live.js";

/** @type {Record<string, number | undefined>} */
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -5, PageUp: 5 };
const RESTING = {
  stored: "Stored",
  none: "Not calibrated",
  unsupported: "Not adjustable on this panel",
};

/** @param {Page} page */
export function stepper(page) {
  const message = refusal();
  const readout = h("output", { class: "readout", "aria-label": "VCOM in use" });
  const state = h("span", { class: "badge", role: "timer" });
  let deadline = 0;
  let pending = 0;

  function tick() {
    if (!deadline) return;
    const left = Math.max(0, Math.ceil((deadline - performance.now()) / 1000));
    const clock = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    setBadge(state, "busy", `On trial, reverts in ${clock}`);
  }

  /** @param {Status["calibration"]} calibration @param {number} at */
  function show(calibration, at) {
    const now = calibration.state;
    setText(readout, now === "unsupported" ? "–" : vcomText(calibration));
    deadline = now === "trial" ? at + 1000 * (calibration.trial_seconds_left ?? 0) : 0;
    if (now === "trial") tick();
    else setBadge(state, now === "stored" ? "good" : "idle", RESTING[now]);
  }

  const flush = coalesced(message, async () => {
    const step = pending;
    pending = 0;
    /** @type {Status} */
    const { calibration } = await call("PUT", `${page.path}/calibration/trial`, { step });
    // At a limit the value stays and no event comes, but the trial is renewed.
    if (deadline) deadline = performance.now() + 1000 * (calibration.trial_seconds_left ?? 0);
  });

  /** @param {number} codes */
  function step(codes) {
    pending += codes;
    flush();
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const codes = KEYS[event.key];
    if (!codes || event.altKey || event.ctrlKey || event.metaKey || !may("technician")) return;
    event.preventDefault();
    event.stopPropagation();
    step(codes);
  }

  /** @param {string} sign @param {string} label @param {number} codes */
  function stepButton(sign, label, codes) {
    const element = h("button", { type: "button", class: "step", "aria-label": label }, sign);
    element.addEventListener("click", () => step(codes));
    return may("technician") && element;
  }

  const timer = setInterval(() => (page.signal.aborted ? clearInterval(timer) : tick()), 250);
  follow(page, ({ calibration, at }) => show(calibration, at));
  const element = h("div", { class: "stepper" },
    stepButton("−", "Lower VCOM", -1), h("div", {}, readout, state),
    stepButton("+", "Raise VCOM", 1), message);
  element.addEventListener("keydown", onKey);
  return { element, onKey };
}
