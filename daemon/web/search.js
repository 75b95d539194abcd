// The automatic search for the best VCOM, with its readings plotted as they come.

import { button, coalesced, refusal, setEnabled } from "./actions.js";
import { call, get, may } from "./api.js";
import { h, hint, row, section, setBadge, setText } from "./dom.js";
import { count, flicker, vcomText } from "./format.js";
import { follow } from "./live.js";
import { plot } from "./plot.js";
import { storing } from "./stored.js";

/** @param {Search} result */
export function isActive({ state }) {
  return state === "running" || state === "awaiting-reading";
}

/** @param {HTMLElement} badge @param {Search} result */
function showState(badge, result) {
  const { state, flicker_percent: least, readings, error } = result;
  const taken = count(readings.length, "reading");
  if (state === "idle") setBadge(badge, "idle", "No search has run");
  else if (state === "failed") setBadge(badge, "bad", `Failed: ${error}`);
  else if (state === "running") setBadge(badge, "busy", `Measuring, ${taken}`);
  else if (state === "awaiting-reading") setBadge(badge, "busy", `Waiting for a meter, ${taken}`);
  else setBadge(badge, "good", `Best at ${vcomText(result)}, with ${flicker(least)} flicker`);
}

/** In volts, or else in codes. @param {Vcom & {flicker_percent: number | null}} reading */
function pointsOf({ vcom, vcom_code: code, flicker_percent: percent }) {
  const x = vcom ?? code;
  return typeof x === "number" && percent !== null ? [[x, percent]] : [];
}

/**
 * The buttons and the badge, which follow the search wherever it was started.
 * @param {Page} page @param {(result: Search) => void} [onResult]
 */
export function searchControls(page, onResult) {
  const path = `${page.path}/calibration/search`;
  const [message, loading] = [refusal(), refusal()];
  const badge = h("span", { class: "badge", role: "status" });
  const start = button("Start the search", message, () => call("POST", `${path}?wait=false`));
  const cancel = button("Cancel", message, () => call("DELETE", path));
  let events = 0;

  /** @param {Search} result */
  function show(result) {
    showState(badge, result);
    setEnabled(start, !isActive(result));
    setEnabled(cancel, isActive(result));
    onResult?.(result);
  }

  const load = coalesced(loading, async () => {
    const before = events;
    const result = await get(path);
    if (events === before) show(result);
  });
  let lit = true;
  follow(page, (update) => {
    // A refusal for a dark screen is no longer true.
    if (update.backlight.lit && !lit) setText(message, "");
    lit = update.backlight.lit;
    if (update.type === "status") load();
    if (!update.search) return;
    events++;
    show(update.search);
  });
  return { start, cancel, badge, message, loading };
}

/** @param {Page} page */
export function search(page) {
  const factory = hint();
  const x = `VCOM (${page.model.vcom_unit})`;
  const valley = plot({ label: "Flicker by VCOM", x, y: "Flicker (%)" }, page.signal);
  const { start, cancel, badge, message, loading } = searchControls(page, show);
  const store = storing(page);
  const useOtp = button("Save the factory value", message,
    () => store.put("calibration", { source: "otp" }), { hidden: true });

  /** @param {Search} result */
  function show(result) {
    const { state, otp, flicker_percent: least } = result;
    const points = result.readings.flatMap(pointsOf);
    useOtp.hidden = !(state === "done" && otp?.good_enough);
    const advice = otp && least !== null && otp.flicker_percent < least
      ? ` It measured better than the search's ${vcomText(result)}, which is what went on trial. ` +
        'To use it instead, choose "Save the factory value".' : "";
    setText(factory, otp ? `The factory's OTP value has ${flicker(otp.flicker_percent)}, ` +
      `which is ${otp.good_enough ? "" : "not "}good enough.${advice}` : "");
    valley.show([
      { style: "readings", points: points.sort(([a], [b]) => a - b), dots: 3.5 },
      { style: "best", points: pointsOf(result), dots: 8 },
    ]);
  }

  valley.show([]);
  return section("Automatic search",
    hint("Needs the light sensor on the glass, and the pattern on the panel. " +
      "The result stays on trial until it is saved."),
    may("technician") && row(start, cancel, useOtp), store.element, message, loading,
    badge, valley.element, factory);
}
