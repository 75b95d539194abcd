// A panel's state at a glance, with its power and backlight controls.

import { attempt, refusal } from "./actions.js";
import { call, may, panelPath } from "./api.js";
import { slider } from "./controls.js";
import { h, setBadge, setText } from "./dom.js";
import { count, title, volts } from "./format.js";
import { follow } from "./live.js";

/** @typedef {{name: string, signal: AbortSignal}} Scope */

const POWER_STATES = ["off", "standby", "blank", "on"];

/** @param {Scope} scope */
export function powerBadge(scope) {
  const badge = h("span", { class: "badge pill", role: "status" });
  follow(scope, ({ power: { state, target } }) => {
    if (state === "fault") setBadge(badge, "bad", "Fault");
    else if (state !== target) setBadge(badge, "busy", `${title(state)} → ${target}`);
    else setBadge(badge, state === "on" ? "good" : "idle", title(state));
  });
  return badge;
}

/** @param {HTMLElement} badge @param {Status["calibration"]} calibration */
function showCalibration(badge, { state, vcom }) {
  if (state === "stored") setBadge(badge, "good", `Stored, ${volts(vcom)}`);
  else if (state === "trial") setBadge(badge, "busy", `On trial, ${volts(vcom)}`);
  else setBadge(badge, "idle", state === "none" ? "Not calibrated" : "Not adjustable");
}

/** @param {Scope} scope */
export function facts(scope) {
  const [serial, light] = [h("span", { class: "mono" }), h("span")];
  const [calibration, health] = [h("span", { class: "badge" }), h("span", { class: "badge" })];
  follow(scope, (status) => {
    const { error, recoveries } = status.health;
    const { percent, lit } = status.backlight;
    setText(serial, status.module.serial ?? "unknown");
    setText(light, `${Math.round(percent)} %, ${lit ? "lit" : "dark"}`);
    showCalibration(calibration, status.calibration);
    if (error) setBadge(health, "bad", error);
    else setBadge(health, "good", recoveries ? `OK, ${count(recoveries, "recovery")}` : "OK");
  });
  const entries = { Serial: serial, Backlight: light, Calibration: calibration, Health: health };
  return h("dl", { class: "facts" }, ...Object.entries(entries).flatMap(
    ([term, value]) => [h("dt", {}, term), h("dd", {}, value)]));
}

/** @param {Scope} scope */
function powerControl(scope) {
  const message = refusal();
  let newest = 0;
  const buttons = POWER_STATES.map((state) => {
    const element = h("button", { type: "button" }, title(state));
    element.addEventListener("click", () => attempt(message, () => {
      const mine = ++newest;
      // A request that a later click has overtaken is refused, which is no news.
      return call("PUT", `${panelPath(scope.name)}/power`, { state }).catch((error) => {
        if (mine === newest) throw error;
      });
    }));
    return element;
  });
  follow(scope, ({ power }) => buttons.forEach((element, index) =>
    element.setAttribute("aria-pressed", String(POWER_STATES[index] === power.target))));
  return h("div", {},
    h("div", { class: "segments", role: "group", "aria-label": "Power" }, ...buttons), message);
}

/** @param {Scope} scope */
function backlightControl(scope) {
  const [note, later] = [h("p", { class: "hint" }), h("p", { class: "hint", role: "status" })];
  const control = slider({
    label: "Backlight",
    enabled: true,
    continuous: true,
    async send(percent) {
      /** @type {Status} */
      const status = await call("PUT", `${panelPath(scope.name)}/backlight`, { percent });
      control.set(status.backlight.percent);
      setText(later, status.backlight.percent === percent ? "" :
        `${percent} % applies when the search for VCOM ends.`);
    },
  }, { unit: "%", min: 0, max: 100, step: 1 });
  follow(scope, ({ type, backlight }) => {
    control.set(backlight.percent);
    if (type === "backlight" || type === "status") setText(later, "");
    setText(note, backlight.dimmable ? "" : "Not dimmable: any level above 0 is fully lit.");
  });
  return h("div", {}, control.element, note, later);
}

/** @param {Scope} scope */
export function powerControls(scope) {
  return may("operator") &&
    h("div", { class: "power" }, powerControl(scope), backlightControl(scope));
}
