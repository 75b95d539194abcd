// Converts between the text of opening hours and what the form holds. The daemon is the judge of
// the syntax. This only recognises the texts that the form can write again with the same meaning.

/** @typedef {{from: string, to: string, yearly: boolean}} Closure in ISO dates; `to` may be "" */
/** @typedef {{week: string[][][], closures: Closure[]}} Hours each day's periods, from Monday */

export const WEEKDAYS =
  ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const DAYS = WEEKDAYS.map((name) => name.slice(0, 2));
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const DAY = `(?:${DAYS.join("|")})`;
const TIME = "(?:[01]\\d|2[0-3]):[0-5]\\d";
const DATE = `(?:(\\d{4}) )?(${MONTHS.join("|")}) (\\d\\d?)`;
const WEEK_RULE = new RegExp(`^(?:(${DAY}(?:[-,]${DAY})*) )?(.+)$`);
const DATES = new RegExp(`^${DATE}(?:-${DATE})?$`);
const PERIOD = new RegExp(`^(${TIME})-(${TIME}|24:00)$`);

/** A time input cannot show 24:00, so an end at midnight is 00:00. @param {string} text */
export function readPeriod(text) {
  const [, from, to] = PERIOD.exec(text) ?? [];
  return from ? [from, to.replace("24:00", "00:00")] : null;
}

/** @param {string[]} period */
export function writePeriod([from, to]) {
  return `${from}-${to === "00:00" ? "24:00" : to}`;
}

/** @param {string[][][]} week */
function passesMidnight(week) {
  return week.flat().some(([from, to]) => to <= from && to !== "00:00");
}

/** "Mo-We,Sa" becomes [0, 1, 2, 5]. @param {string} text */
function readDays(text) {
  return text.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map((name) => DAYS.indexOf(name));
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => (first + step) % 7);
  });
}

/** @param {number[]} days in rising order */
function writeDays(days) {
  return days.map((day) => {
    if (!days.includes(day - 1)) return `,${DAYS[day]}`;
    return days.includes(day + 1) ? "" : `-${DAYS[day]}`;
  }).join("").slice(1);
}

/** Empty if there is no such day. @param {string[]} parts the year if any, the month and the day */
function readDate([year, month, day]) {
  // A date input needs a year, and 29 February needs a leap year.
  const now = new Date().getFullYear();
  const some = month === "Feb" && day === "29" ? Math.ceil(now / 4) * 4 : now;
  const date = new Date(Date.UTC(Number(year ?? some), MONTHS.indexOf(month), Number(day)));
  return date.getUTCDate() === Number(day) ? date.toISOString().slice(0, 10) : "";
}

/** "Dec 25", "Dec 24-26" or "Dec 24-Jan 02". @param {string} text @returns {Closure | null} */
function readClosure(text) {
  const [, month, first, last] = /^(.+) (\d+)-(\d+)$/.exec(text) ?? [];
  const parts =
    DATES.exec(Number(first) < Number(last) ? `${month} ${first}-${month} ${last}` : text);
  if (!parts || (parts[5] && !parts[1] !== !parts[4])) return null;
  const [from, to] = [readDate(parts.slice(1, 4)), parts[5] ? readDate(parts.slice(4)) : ""];
  return from && (to || !parts[5]) ? { from, to, yearly: !parts[1] } : null;
}

/** @param {Closure} closure */
function writeClosure({ from, to, yearly }) {
  if (!from) throw new Error("A closed date is not filled in.");
  const dates = (to && to !== from ? [from, to] : [from]).map((date) => {
    const [year, month, day] = date.split("-");
    return `${yearly ? "" : `${year} `}${MONTHS[Number(month) - 1]} ${day}`;
  });
  return `${dates.join("-")} off`;
}

/** @param {Hours} hours */
export function writeHours({ week, closures }) {
  const unfinished = week.findIndex((periods) => periods.flat().includes(""));
  if (unfinished >= 0) throw new Error(`A time on ${WEEKDAYS[unfinished]} is not filled in.`);
  const times = week.map((periods) => periods.map(writePeriod).join(","));
  const rules = [...new Set(times)].filter(Boolean).map((text) =>
    `${writeDays(times.flatMap((other, day) => (other === text ? [day] : [])))} ${text}`);
  // After a semicolon, a rule would cut off the night that runs into its day.
  const weekly = rules.join(passesMidnight(week) ? ", " : "; ") || "Mo-Su off";
  return [weekly, ...closures.map(writeClosure)].join("; ");
}

/** Null for a text that the form cannot hold. @param {string} text @returns {Hours | null} */
export function readHours(text) {
  /** @type {Hours} */
  const hours = { week: DAYS.map(() => []), closures: [] };
  let delicate = /, [A-Z]/.test(text);
  for (const rule of text.trim().split(/\s*;\s*|, (?=[A-Z])/)) {
    const closures = /^(.+) (?:off|closed)$/.exec(rule)?.[1].split(",").map(readClosure);
    if (closures?.every((closure) => closure !== null)) {
      hours.closures.push(...closures);
      continue;
    }
    const [, days, times] = WEEK_RULE.exec(rule.replace(/^24\/7$/, "00:00-24:00")) ?? [];
    // A weekly rule after a closed date overrules it, and the form has no such order.
    if (!times || hours.closures.length || /-\w\w-/.test(days ?? "")) return null;
    if (!days && hours.week.flat().length) return null;
    const periods = /^(off|closed)$/.test(times) ? [] : times.split(/, ?/).map(readPeriod);
    if (!periods.every((period) => period !== null)) return null;
    for (const day of readDays(days ?? "Mo-Su")) hours.week[day] = structuredClone(periods);
    delicate ||= passesMidnight(hours.week);
  }
  // Rules that add to each other or reach into the next day are taken only as the form words them.
  return delicate && writeHours(hours) !== text ? null : hours;
}
