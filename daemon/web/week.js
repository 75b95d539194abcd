// The next seven days as a picture, by the kiosk's wall clock.

import { fill, h, svg } from "./dom.js";

/** How far along its row a time is. @param {string} time */
function percent(time) {
  const [hours, minutes] = time.split(":").map(Number);
  return (hours * 60 + minutes) / 14.4;
}

/** @param {string[][]} periods */
function spell(periods) {
  return periods.map(([from, to]) => `${from}–${to}`).join(", ");
}

/** @param {string} date @param {Intl.DateTimeFormatOptions} parts */
function dayName(date, parts) {
  return new Date(date).toLocaleDateString("en-GB", { ...parts, day: "numeric", timeZone: "UTC" });
}

/** @param {string} style @param {string} from @param {string} to @param {number[]} y */
function line(style, from, to, [y1, y2]) {
  return svg("line", { class: style, x1: `${percent(from)}%`, x2: `${percent(to)}%`, y1, y2 });
}

/** @param {string} date @param {string[][]} open @param {string[][]} night @param {string} now */
function dayRow(date, open, night, now) {
  const words = `${dayName(date, { weekday: "long", month: "long" })}: ` +
    (open.length ? `open ${spell(open)}` : "closed") +
    (night.length ? `; night ${spell(night)}` : "") + (now && `; it is now ${now}`);
  return h("div", { role: "img", "aria-label": words, title: words },
    h("span", { class: now && "today" }, dayName(date, { weekday: "short" })),
    svg("svg", { height: 28 },
      svg("rect", { class: "closed", y: 3.5, width: "100%", height: 15 }),
      ...["06:00", "12:00", "18:00"].map((time) => line("grid", time, time, [4, 18])),
      ...open.map(([from, to]) => line("open", from, to, [11, 11])),
      ...night.map(([from, to]) => line("night", from, to, [23, 23])),
      ...["halo", "now"].map((style) => now && line(style, now, now, [-2, 27]))),
    h("span", { class: "times" }, spell(open) || "Closed"));
}

export function weekPicture() {
  const rows = h("div", { class: "rows" });
  const key = h("figcaption", { "aria-hidden": "true" });
  const element = h("figure", { class: "week", "aria-label": "The next seven days" },
    h("div", { "aria-hidden": "true" }, h("span"), svg("svg", { height: 16 },
      ...[0, 6, 12, 18, 24].map((hour) =>
        svg("text", { class: "middle", x: `${hour / 0.24}%`, y: 11 }, String(hour))))),
    rows, key);
  /** @type {Preview | undefined} */
  let opening;
  /** @type {Preview | undefined} */
  let nights;
  let drawn = "";

  function draw() {
    if (!opening) return;
    const now = opening.local_time;
    const days = opening.days.map(({ date, open }) =>
      ({ date, open, night: nights?.days.find((day) => day.date === date)?.open ?? [] }));
    if (drawn === (drawn = JSON.stringify([days, now]))) return;
    fill(rows, ...days.map(({ date, open, night }, index) =>
      dayRow(date, open, night, index ? "" : now)));
    fill(key, ...Object.entries({ open: "Open", closed: "Closed", night: "Night",
      now: `Now, ${now}` }).map(([style, text]) => h("span", { class: style }, text)));
  }

  return {
    element,
    /** @param {Preview | null} preview */
    showOpen(preview) {
      element.classList.toggle("outdated", !preview);
      opening = preview ?? opening;
      draw();
    },
    /** @param {Preview | null} preview of the night's hours @param {boolean} used */
    showNight(preview, used) {
      nights = (used && preview) || undefined;
      draw();
    },
  };
}
