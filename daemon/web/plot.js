// An x-y plot in SVG. It is drawn at the width that it has, so that its text keeps its size.

import { fill, h, svg } from "./dom.js";

const HEIGHT = 220;
const MARGIN = { left: 40, right: 14, top: 24, bottom: 40 };

/**
 * @typedef {object} Series
 * @property {string} style a class of plots.css
 * @property {number[][]} points each is x and y
 * @property {number} [dots] their radius
 */

/** Round numbers that cover the values. @param {number[]} values */
function ticksFor(values) {
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const rough = (max - min || 0.1) / 5;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  const first = Math.floor(min / step);
  const length = Math.max(Math.ceil(max / step) - first, 1) + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(6)));
}

/** Zero, and the powers of ten that cover the values. @param {number[]} values */
function decadesFor(values) {
  const length = Math.ceil(Math.log10(Math.max(10, ...values)));
  return [0, ...Array.from({ length }, (_, index) => 10 ** (index + 1))];
}

/** @param {number[]} ticks @param {number} from @param {number} to */
function scale(ticks, from, to, log = false) {
  const warp = log ? Math.log1p : Number;
  const [first, last] = [warp(ticks[0]), warp(ticks[ticks.length - 1])];
  return (/** @type {number} */ value) =>
    from + ((warp(value) - first) / (last - first)) * (to - from);
}

/**
 * The y axis always includes zero. With `log`, the x axis is log(1 + x).
 * @param {{label: string, x: string, y: string, xTicks?: number[], log?: boolean}} axes
 * @param {AbortSignal} signal
 */
export function plot(axes, signal) {
  const element = h("div", { class: "plot" });
  /** @type {Series[]} */
  let series = [];

  function draw() {
    const width = element.clientWidth;
    const all = series.flatMap(({ points }) => points);
    if (!width || !all.length) return;
    const xTicks = axes.xTicks ?? (axes.log ? decadesFor : ticksFor)(all.map(([value]) => value));
    const yTicks = ticksFor([0, ...all.map(([, value]) => value)]);
    const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
    const x = scale(xTicks, MARGIN.left, right, axes.log);
    const y = scale(yTicks, bottom, MARGIN.top);
    fill(element, svg("svg", { width, height: HEIGHT, role: "img", "aria-label": axes.label },
      ...yTicks.flatMap((tick) => [
        svg("path", { class: "grid", d: `M${MARGIN.left} ${y(tick)}H${right}` }),
        svg("text", { class: "end", x: MARGIN.left - 8, y: y(tick) + 4 }, String(tick))]),
      ...xTicks.flatMap((tick) => [
        svg("path", { class: "grid", d: `M${x(tick)} ${MARGIN.top}V${bottom}` }),
        svg("text", { class: "middle", x: x(tick), y: bottom + 17 },
          axes.log && tick >= 1000 ? `${tick / 1000}k` : String(tick))]),
      svg("text", { x: 0, y: 11 }, axes.y),
      svg("text", { class: "middle", x: (MARGIN.left + right) / 2, y: HEIGHT - 4 }, axes.x),
      ...series.map(({ style, points, dots }) => svg("g", { class: `series ${style}` },
        svg("polyline", { points: points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ") }),
        ...points.map(([a, b]) => !!dots && svg("circle", { cx: x(a), cy: y(b), r: dots }))))));
  }

  const observer = new ResizeObserver(draw);
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
  return {
    element,
    /** @param {Series[]} data */
    show(data) {
      series = data;
      element.hidden = !data.some(({ points }) => points.length);
      draw();
    },
  };
}
