// Draws the last power sequence as a timing diagram.

import { coalesced, refusal } from "./actions.js";
import { get } from "./api.js";
import { fill, fold, h, hint, section, setText, svg, table } from "./dom.js";
import { count, duration, title, volts } from "./format.js";
import { follow } from "./live.js";
import { BACKLIGHT, DAC, FRAMES, lastSequence } from "./sequence.js";

/** @typedef {import("./sequence.js").Step} Step */

const [NAMES, RIGHT, TOP] = [84, 56, 30];
const [LANE, SWING, STEP, WAIT] = [36, 18, 24, 44];

/** @param {Step} step */
function describe({ signal, value }) {
  if (signal === FRAMES) return count(value, "frame");
  if (signal === BACKLIGHT) return `${Math.round(value)} %`;
  if (signal === DAC) return volts(value);
  return value ? "high" : "low";
}

/**
 * @param {string} signal @param {(Step & {x: number})[]} steps its own
 * @param {number | undefined} before @param {number} low @param {number} end
 */
function lane(signal, steps, before, low, end) {
  if (signal === FRAMES) {
    return svg("g", {}, svg("path", { class: "wave", d: `M0 ${low}H${end}` }),
      ...steps.flatMap(({ x, value }) => {
        const width = Math.max(22, 8 * String(value).length + 6);
        const box = { x: x - width / 2, y: low - SWING, width, height: SWING, rx: 3 };
        return [svg("rect", { class: "burst", ...box }),
          svg("text", { class: "middle frames", x, y: low - 5 }, String(value))];
      }));
  }
  /** @param {number} value */
  const y = (value) => (value > 0 ? low - SWING : low);
  const edges = steps.map(({ x, value }) => `H${x}V${y(value)}`).join("");
  const analogue = signal === BACKLIGHT || signal === DAC;
  return svg("g", {},
    svg("path", { class: "grid", d: `M0 ${low}H${end}` }),
    svg("path", { class: "wave", d: `M0 ${y(before ?? 0)}${edges}H${end}` }),
    ...steps.map((step) =>
      analogue && step.value > 0 && svg("text", { x: step.x + 6, y: low - 4 }, describe(step))));
}

/** @param {Step[]} steps @param {Map<string, number>} before @param {number} room */
function diagram(steps, before, room) {
  const natural = steps.reduce((sum, { wait }) => sum + STEP + (wait ? WAIT : 0), 0);
  const stretch = Math.max(1, (room - NAMES - RIGHT) / natural);
  let x = 0;
  const placed = steps.map((step) => {
    const from = x;
    x += (STEP + (step.wait ? WAIT : 0)) * stretch;
    return { ...step, from, x };
  });
  const signals = [...new Set(steps.map(({ signal }) => signal))];
  const [width, height] = [Math.floor(x + RIGHT), TOP + signals.length * LANE + 10];
  /** @param {number} index */
  const low = (index) => TOP + (index + 1) * LANE - 4;
  // The names are apart, so that they stay while the waves scroll.
  const names = svg("svg", { class: "names", width: NAMES, height, "aria-hidden": "true" },
    ...signals.map((signal, index) => svg("text", { x: 0, y: low(index) - 4 }, signal)));
  const waves = svg("svg", { width, height, role: "img", "aria-label": "Timing diagram" },
    ...placed.filter(({ wait }) => wait).flatMap((step) => [
      svg("rect", { class: "wait", x: step.from + 1, y: 0, width: step.x - step.from - 2, height }),
      svg("text", { class: "middle waited", x: (step.from + step.x) / 2, y: 19 },
        duration(step.wait))]),
    ...signals.map((signal, index) => lane(signal, placed.filter((step) => step.signal === signal),
      before.get(signal), low(index), width)));
  return h("div", {}, names, waves);
}

/** @param {Page} page */
export function timingDiagram(page) {
  const [message, caption, list] = [refusal(), hint(), h("div")];
  const drawing = h("div", {
    class: "scroller timing", role: "group", "aria-label": "Diagram", tabindex: 0,
  });
  const load = coalesced(message, async () => {
    const { events } = await get(`${page.path}/trace?refresh=false`);
    const sequence = lastSequence(events);
    const names = sequence?.steps.flatMap(({ begins }) => begins ?? []).join(", ") ?? "";
    setText(caption, sequence
      ? `${title(names)}: it took ${duration(sequence.us)}. Time is not to scale: each shaded ` +
        "band is a measured wait, and each box a burst of that many SPI frames."
      : "The trace holds no power sequence. Change the power state to record one.");
    fill(drawing, sequence && diagram(sequence.steps, sequence.before, drawing.clientWidth));
    fill(list, sequence && table("Steps", ["Begins", "After", "Signal", "Change"],
      sequence.steps.map((step) =>
        [step.begins, step.wait ? duration(step.wait) : "", step.signal, describe(step)])));
  });
  follow(page, ({ type }) => ["status", "power", "fault"].includes(type) && load());
  return [section("Last power sequence", caption, drawing, message, fold("As a list", list))];
}
