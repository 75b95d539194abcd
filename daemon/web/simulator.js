// What a simulated panel's glass would show, and the faults that it can be given.

import { button, coalesced, refusal } from "./actions.js";
import { call, get } from "./api.js";
import { fold, h, hint, setText } from "./dom.js";
import { count } from "./format.js";
import { follow, isConnected } from "./live.js";
import { drawPicture } from "./picture.js";

// A fault changes the chip behind the daemon's back, and so without an event.
const POLL_MS = 1000;

const SLOW_BUS_MS = 100;
// The picture is shown small, and every pixel of it is computed at each step of a fade.
const PICTURE_MAX = 640;

/** @type {[kind: string, label: string, effect: string, count?: number][]} */
const FAULTS = [
  ["esd", "Static shock", "The chip has reset itself. The next periodic check repairs it."],
  ["bus_error", "Bus error", "The next transfer fails."],
  ["drop_write", "Lost write", "The chip misses the next register write."],
  ["garble", "Garbled chip", "The chip's page and registers are scrambled."],
  ["slow_bus", "Slow bus", `Each transfer takes ${SLOW_BUS_MS} ms until cleared.`, SLOW_BUS_MS],
  ["parity_error", "Parity error", "The chip has counted an error on its video link."],
  ["video_loss", "Video loss", "The video source has stopped."],
  ["video_restore", "Video back", "The video source runs again."],
  ["sensor_dark", "Sensor dark", "The light sensor sees nothing."],
  ["sensor_saturated", "Sensor saturated", "The light sensor sees too much."],
  ["sensor_misplaced", "Sensor misplaced", "The light sensor sees no flicker."],
  ["clear", "Clear faults", "All lasting faults have ended."],
];

/** @param {Sim} sim */
function describe({ powered, awake, video, backlight, picture }) {
  if (!powered) return "no power";
  if (!awake) return "asleep";
  if (!picture.shown) return video ? "no picture" : "no video";
  if (backlight === 0) return "backlight off";
  return [
    "showing video",
    picture.flip_x && "mirrored",
    picture.flip_y && "upside down",
    picture.invert && "inverted",
  ].filter(Boolean).join(", ");
}

/** @param {Page} page */
export function simulator(page) {
  const scale = Math.min(1, PICTURE_MAX / Math.max(page.model.width, page.model.height));
  const [width, height] = [page.model.width, page.model.height].map(
    (pixels) => Math.ceil(pixels * scale));
  const canvas = h("canvas", { width, height, role: "img", "aria-label": "Test picture" });
  const [message, violations, caption] = [refusal(), refusal(), h("figcaption", { class: "hint" })];
  let drawn = "";

  const load = coalesced(message, async () => {
    /** @type {Sim} */
    const sim = await get(`${page.path}/sim`);
    const state = JSON.stringify([sim.picture, sim.backlight]);
    if (state !== drawn) drawPicture(canvas, sim);
    drawn = state;
    setText(caption, `Simulated chip: ${describe(sim)}`);
    setText(violations, sim.violations.length
      ? `${count(sim.violations.length, "violation")} of the datasheet: ${sim.violations.at(-1)}`
      : "");
  });
  const timer = setInterval(() => {
    if (page.signal.aborted) clearInterval(timer);
    else if (isConnected() && !document.hidden) load();
  }, POLL_MS);
  follow(page, load);
  return h("figure", { class: "glass" }, canvas, caption, violations, message);
}

/** @param {Page} page */
export function faults(page) {
  const [message, outcome] = [refusal(), hint()];
  outcome.setAttribute("role", "status");
  const offered = FAULTS.filter(([kind]) => kind !== "garble" || page.model.controller);
  const buttons = offered.map(([kind, label, effect, times]) => button(label, message, async () => {
    setText(outcome, "");
    await call("POST", `${page.path}/sim/faults`, { kind, count: times });
    setText(outcome, effect);
  }));
  return fold("Inject a fault", h("div", { class: "faults" }, ...buttons), outcome, message);
}
