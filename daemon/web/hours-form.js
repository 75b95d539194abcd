// Opening hours as a form: each weekday's periods, and the closed dates.

import { fill, h, hint, labelled, row } from "./dom.js";
import { announce, press, tick } from "./fields.js";
import { readHours, readPeriod, WEEKDAYS, writeHours, writePeriod } from "./hours-text.js";

/** @typedef {import("./hours-text.js").Hours} Hours */
/** @typedef {{element: Element, text: () => string}} Form */

/**
 * @param {string} type @param {string} label @param {string} value
 * @param {(value: string) => void} set
 */
function box(type, label, value, set) {
  const input = h("input", { type, value, "aria-label": label });
  input.addEventListener("input", () => set(input.value));
  return input;
}

/** @param {string[]} period is changed in place @param {string} from @param {string} to */
function times(period, from, to) {
  return [box("time", from, period[0], (value) => (period[0] = value)), h("span", {}, "to"),
    box("time", to, period[1], (value) => (period[1] = value))];
}

/** Somewhere for another period to start: an hour after the last. @param {string} end */
function periodAfter(end) {
  const hour = parseInt(end, 10);
  return [1, 3].map((step) =>
    (hour > 0 && hour < 21 ? `${String(hour + step).padStart(2, "0")}${end.slice(2)}` : ""));
}

/** @param {Hours} hours is changed in place */
function weekForm({ week, closures }) {
  const element = h("div", { class: "days" });
  // What a day gets back when it is opened again.
  const former = week.map(() => [["09:00", "17:00"]]);
  let copying = -1;

  /** @param {string} focus the label of what takes it, since all is made anew */
  function draw(focus = "") {
    fill(element, ...WEEKDAYS.map(day), ...closures.map(closed),
      h("div", { class: "day" }, row(press("Add a closed date", "Add a closed date", () =>
        edit(`Closed date ${closures.push({ from: "", to: "", yearly: false })}`)))));
    [...element.querySelectorAll("input"), ...element.querySelectorAll("button")]
      .find((control) => control.ariaLabel === focus)?.focus();
  }

  /** @param {string} focus */
  function edit(focus) {
    draw(focus);
    announce(element);
  }

  /** @param {number} source */
  function copies(source) {
    /** @type {[string, number[]][]} */
    const targets = [["Mon–Fri", [0, 1, 2, 3, 4]], ["Every day", [0, 1, 2, 3, 4, 5, 6]]];
    WEEKDAYS.forEach((name, day) => day !== source && targets.push([name.slice(0, 3), [day]]));
    return row(...targets.map(([text, days]) => press(text, `Copy to ${text}`, () => {
      for (const day of days) week[day] = structuredClone(week[source]);
      if (days.length > 1) copying = -1;
      edit(days.length > 1 ? `Copy ${WEEKDAYS[source]}` : `Copy to ${text}`);
    })));
  }

  /** @param {string} name @param {number} index */
  function day(name, index) {
    const periods = week[index];
    const nth = (/** @type {number} */ place) => (place ? `${name}, period ${place + 1},` : name);
    const open = tick(name, `Open on ${name}`, periods.length > 0, (checked) => {
      if (!checked) former[index] = periods;
      week[index] = checked ? former[index] : [];
      edit(`Open on ${name}`);
    });
    if (!periods.length) return h("div", { class: "day" }, open, hint("Closed"));
    const copy = press("Copy to…", `Copy ${name}`, () => {
      copying = copying === index ? -1 : index;
      draw(`Copy ${name}`);
    });
    copy.ariaExpanded = String(copying === index);
    const add = press("+", `Add a period on ${name}`, () =>
      edit(`${nth(periods.push(periodAfter(periods[periods.length - 1][1])) - 1)} opens`));
    const remove = (/** @type {number} */ place) => press("×", `${nth(place)} remove`, () => {
      periods.splice(place, 1);
      edit(`Add a period on ${name}`);
    });
    return h("div", { class: "day" }, open, copy,
      h("div", { class: "periods" }, ...periods.map((period, place) => h("div", { class: "period" },
        ...times(period, `${nth(place)} opens`, `${nth(place)} closes`),
        place ? remove(place) : add))),
      copying === index && copies(index));
  }

  /** @param {import("./hours-text.js").Closure} closure @param {number} index */
  function closed(closure, index) {
    const name = `Closed date ${index + 1}`;
    return h("div", { class: "day closure" },
      row(labelled("Closed on", box("date", name, closure.from, (date) => (closure.from = date))),
        labelled("Up to (optional)",
          box("date", `${name}, up to`, closure.to, (date) => (closure.to = date)))),
      tick("Every year", `${name}, every year`, closure.yearly, (on) => (closure.yearly = on)),
      press("Remove", `Remove ${name.toLowerCase()}`, () => {
        closures.splice(index, 1);
        edit("Add a closed date");
      }));
  }

  draw();
  return element;
}

/** Null if the form cannot hold the text. @param {string} text @returns {Form | null} */
export function openingForm(text) {
  const hours = readHours(text);
  return hours && { element: weekForm(hours), text: () => writeHours(hours) };
}

/** One period, the same on every day. @param {string} text @returns {Form | null} */
export function nightForm(text) {
  const period = readPeriod(text);
  return period && {
    element: h("div", { class: "period" }, ...times(period, "Night starts", "Night ends")),
    text() {
      if (period.includes("")) throw new Error("A time of the night is not filled in.");
      return writePeriod(period);
    },
  };
}
