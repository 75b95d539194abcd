// The curve from the light around a panel to its backlight's level.

import { fill, h, hint, row, section } from "./dom.js";
import { draft } from "./draft.js";
import { announce, press } from "./fields.js";
import { plot } from "./plot.js";
import { reading } from "./reading.js";

const POINTS_MAX = 16;
const FIRST_CURVE = [[0, 10], [50, 40], [1000, 100]];

/** A point that is being typed holds NaN. */
function curveField() {
  const element = h("div", { class: "points" });
  /** @type {number[][]} */
  let points = [];

  /** @param {number[]} point @param {number} axis @param {string} label */
  function box(point, axis, label) {
    const input = h("input", { type: "number", step: "any", "aria-label": label });
    input.valueAsNumber = point[axis];
    input.addEventListener("input", () => (point[axis] = input.valueAsNumber));
    return input;
  }

  /** @param {number[][]} changed */
  function edit(changed) {
    show(changed);
    [...element.querySelectorAll("button")].pop()?.focus();
    announce(element);
  }

  function add() {
    const [lux, level] = points.at(-1) ?? [];
    edit(points.length ? [...points, [lux * 2 || 10, level]] : FIRST_CURVE);
  }

  /** @param {number[][] | null} curve */
  function show(curve) {
    points = structuredClone(curve ?? []);
    const label = points.length ? "Add a point" : "Follow the light";
    fill(element,
      ...points.map((point, index) => h("div", { class: "period" },
        box(point, 0, `Point ${index + 1}, lux`), h("span", {}, "lx:"),
        box(point, 1, `Point ${index + 1}, level`), h("span", {}, "%"),
        press("×", `Remove point ${index + 1}`,
          () => edit(points.filter((other) => other !== point))))),
      points.length ? null : hint("There is no curve, so the light changes nothing."),
      row(points.length < POINTS_MAX && press(label, label, add)));
  }

  const finished = () => points.filter((point) => point.every((value) => value >= 0))
    .sort(([a], [b]) => a - b);
  return {
    key: /** @type {const} */ ("ambient"),
    element,
    show,
    finished,
    read() {
      if (finished().length < points.length) {
        throw new Error("Each point needs two numbers, and neither can be negative.");
      }
      return finished();
    },
  };
}

/** @param {Page} page @param {import("./draft.js").Store} store */
export function ambient(page, store) {
  const field = curveField();
  const curve = plot({
    label: "Backlight level by ambient light", x: "Light (lx)", y: "Level (%)", log: true,
  }, page.signal);
  const lux = reading(page, "lux", "lx", draw);

  function draw() {
    const points = field.finished();
    if (!points.length) return curve.show([]);
    const [first, last] = [points[0], points[points.length - 1]];
    const end = 10 ** Math.ceil(Math.log10(Math.max(1000, last[0], lux.value() ?? 0)));
    curve.show([{ style: "curve", points: [[0, first[1]], ...points, [end, last[1]]] },
      { style: "readings", points, dots: 3 }, lux.series()]);
  }

  return section("Ambient light",
    hint("The screen can follow the light around it. A dim room has about 50 lx, " +
      "a shop 500, and daylight 10,000 or more."),
    lux.element, curve.element, draft(store, "operator", [field], draw));
}
