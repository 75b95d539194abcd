// A panel's state at a glance, with its power and backlight controls.

import { attempt, button, refusal } from "./actions.js";
import { call, get, may, panelPath } from "./api.js";
import { slider } from "./controls.js";
import { fill, h, setBadge, setText } from "./dom.js";
import { count, title, vcomText } from "./format.js";
import { follow } from "./live.js";
import { isActive } from "./search.js";

/** @typedef {{name: string, signal: AbortSignal}} Scope */

const POWER_STATES = ["off", "standby", "blank", "on"];

/** @param {Scope} scope */
export function powerBadge(scope) {
  const badge = h("span", { class: "badge pill", role: "status" });
  follow(scope, ({ power: { state, target }, suspended }) => {
    if (state === "fault") setBadge(badge, "bad", "Fault");
    else if (suspended) setBadge(badge, state === "off" ? "idle" : "busy", "Suspended");
    else if (state !== target) setBadge(badge, "busy", `${title(state)} → ${target}`);
    else setBadge(badge, state === "on" ? "good" : "idle", title(state));
  });
  return badge;
}

/** @param {HTMLElement} badge @param {Status["calibration"]} calibration */
function showCalibration(badge, calibration) {
  const { state } = calibration;
  if (state === "stored") setBadge(badge, "good", `Stored, ${vcomText(calibration)}`);
  else if (state === "trial") setBadge(badge, "busy", `On trial, ${vcomText(calibration)}`);
  else setBadge(badge, "idle", state === "none" ? "Not calibrated" : "Not adjustable");
}

/** @param {Status["backlight"]} backlight */
function lightText({ percent, output_percent: output, lit }) {
  const [asked, inForce] = [Math.round(percent), Math.round(output)];
  return `${asked} %, ${!lit ? "dark" : inForce === asked ? "lit" : `lit at ${inForce} %`}`;
}

/** @param {Scope} scope */
export function facts(scope) {
  const [serial, light] = [h("span", { class: "mono" }), h("span")];
  const [calibration, health] = [h("span", { class: "badge" }), h("span", { class: "badge" })];
  const notes = h("div");
  follow(scope, (status) => {
    const { error, recoveries, warnings } = status.health;
    setText(serial, status.module.serial ?? "unknown");
    setText(light, lightText(status.backlight));
    showCalibration(calibration, status.calibration);
    if (error) setBadge(health, "bad", error);
    else setBadge(health, "good", recoveries ? `OK, ${count(recoveries, "recovery")}` : "OK");
    if (notes.textContent === warnings.join("")) return;
    fill(notes, ...warnings.map((warning) => h("p", { class: "hint warning" }, warning)));
  });
  const entries = {
    Serial: serial, Backlight: light, Calibration: calibration, Health: h("div", {}, health, notes),
  };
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
  const [path, message] = [panelPath(scope.name), refusal()];
  const control = slider({
    label: "Backlight",
    enabled: true,
    continuous: true,
    async send(percent) {
      /** @type {Status} */
      const { backlight } = await call("PUT", `${path}/backlight`, { percent });
      control.set(backlight.percent);
      // A search is not the only cause of full output: a lamp also has it while it strikes.
      const waits = percent !== 100 && backlight.output_percent === 100 &&
        isActive(await get(`${path}/calibration/search`));
      setText(later, waits ? `${percent} % applies when the search for VCOM ends.` : "");
    },
  }, { unit: "%", min: 0, max: 100, step: 1 });
  const restore = button("", message, async () => {
    await call("PUT", `${path}/backlight`, { restore: true });
    control.element.querySelector("input")?.focus();
  });
  follow(scope, ({ type, backlight, search }) => {
    const output = Math.round(backlight.output_percent);
    const differs = backlight.lit && output !== Math.round(backlight.percent);
    control.set(backlight.percent);
    restore.hidden = backlight.percent > 0;
    setText(restore, `Back to ${Math.round(backlight.last_lit_percent)} %`);
    if (type === "status" || (search && !isActive(search))) setText(later, "");
    setText(note, !backlight.dimmable ? "Not dimmable: any level above 0 is fully lit."
      : differs ? `${output} % is in force.` : "");
  });
  return h("div", {}, control.element, note, later, restore, message);
}

/** @param {Scope} scope */
export function powerControls(scope) {
  return may("operator") &&
    h("div", { class: "power" }, powerControl(scope), backlightControl(scope));
}
