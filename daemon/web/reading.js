// A panel's present light or temperature, in words and as a mark on a plot.

import { h, setText } from "./dom.js";
import { follow } from "./live.js";

/**
 * @param {Page} page @param {"lux" | "celsius"} key @param {string} unit
 * @param {() => void} changed is not called for the first value
 */
export function reading(page, key, unit, changed) {
  const element = h("p", { class: "reading" });
  /** @type {number | null | undefined} */
  let value;
  follow(page, ({ environment }) => {
    const news = element.textContent && value !== environment[key];
    value = environment[key];
    setText(element, typeof value === "number" ? `Now ${Number(value.toFixed(1))} ${unit}`
      : value === null ? "No recent reading" : "Nothing measures this");
    if (news) changed();
  });
  return {
    element,
    value: () => value,
    series: () => ({
      style: "present", points: typeof value === "number" ? [[value, 0], [value, 100]] : [],
    }),
  };
}
