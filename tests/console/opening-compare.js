// Compares paneld's opening hours with OpenStreetMap's evaluator, on random rules and times.
// Usage: node opening-compare.js PROBE [CASES-PER-ZONE [SEED]]
import { execFileSync } from "node:child_process";
import OpeningHours from "opening_hours";

const ZONES = ["UTC", "Europe/Berlin", "Europe/Dublin", "America/New_York", "America/Santiago",
  "Australia/Lord_Howe", "Asia/Kathmandu"];
const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const DAY = 86400;
const STEP = 900; // every time and every zone's offset here is a multiple of it

const [probe, cases = "150", seed = "1"] = process.argv.slice(2);
let state = Number(seed);

function below(bound) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor(state / 2 ** 32 * bound);
}

const pick = (list) => list[below(list.length)];
const some = (make) => Array.from({ length: pick([1, 1, 1, 2, 3]) }, make).join(",");
const two = (number) => String(number).padStart(2, "0");
const clock = (minutes) => `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
const date = (seconds) => new Date(seconds * 1000);
const offset = (seconds) => -60 * date(seconds).getTimezoneOffset();

function times() {
  // Clocks change in the small hours.
  const minutes = () => 15 * below(pick([16, 96, 96]));
  return `${clock(minutes())}-${clock(below(10) ? minutes() : 1440)}`;
}

function weekdays() {
  return below(2) ? pick(WEEKDAYS) : `${pick(WEEKDAYS)}-${pick(WEEKDAYS)}`;
}

function day(seconds) {
  const at = date(seconds);
  return {
    year: at.getUTCFullYear(), month: MONTHS[at.getUTCMonth()], number: two(at.getUTCDate()),
  };
}

// Dates near the time that is tried, so that they matter.
function dates(near) {
  const withYear = below(3) === 0;
  if (below(4) === 0) {
    const [from, to] = [day(near + (below(90) - 60) * DAY), pick(MONTHS)];
    if (withYear && MONTHS.indexOf(to) >= MONTHS.indexOf(from.month))
      return `${from.year} ${from.month}-${to}`;
    return some(() => pick([from.month, `${from.month}-${to}`, pick(MONTHS)]));
  }
  return some(() => {
    const start = near + (below(20) - 8) * DAY;
    // Less than a year: the package takes Dec 24-Dec 23 for no day at all.
    const [from, to] = [day(start), day(start + below(pick([4, 12, 360])) * DAY)];
    const full = (end) => `${withYear ? `${end.year} ` : ""}${end.month} ${end.number}`;
    // Nor does it match Feb 20-28 if the month ends there, though it does Feb 20-Feb 28.
    const short = from.year === to.year && from.month === to.month &&
      !(to.month === "Feb" && Number(to.number) >= 28);
    return pick([full(from), `${full(from)}-${short && below(2) ? to.number : full(to)}`]);
  });
}

function rules(near) {
  let text = "";
  for (let count = 1 + below(5); count > 0; count--) {
    const days = [below(3) === 0 && dates(near), below(3) > 0 && some(weekdays)].filter(Boolean);
    const kinds = [some(times), some(times), some(times), `${some(times)} off`];
    if (days.length) kinds.push("off", "closed", "open", "");
    else if (!text) kinds.push("24/7");
    const kind = pick(kinds);
    // After a bare list of days, or before bare times, a comma would go on with that list.
    const mayAdd = days.length && /(:\d\d|off|closed|open)$/.test(text);
    // paneld refuses opening times without days after a rule that has days.
    if (text && !days.length && !kind.endsWith("off")) days.push("Mo-Su");
    if (text) text += mayAdd && below(3) === 0 ? ", " : "; ";
    text += [...days, kind].join(" ").trim();
  }
  return text;
}

function zoneChanges(from, until) {
  const found = [];
  for (let at = from; at < until; at += DAY)
    if (offset(at) !== offset(at + DAY)) found.push(at);
  return found;
}

// The package's states, as the probe prints them.
function iterate(text, from, until) {
  const iterator = new OpeningHours(text).getIterator(date(from));
  let open = iterator.getState();
  const found = [Number(open)];
  while (iterator.advance(date(until)))
    if (iterator.getState() !== open) {
      open = !open;
      found.push(iterator.getDate() / 1000);
    }
  return found;
}

// Within a day of a clock change the package errs in two ways: it finds the day before by going
// back 24 hours, which shifts overnight times, and its iterator skips the repeated hour. So there
// it runs in UTC, and is asked about the zone's wall clock at each step.
function sample(text, from, until) {
  const instants = [from];
  for (let at = from - from % STEP + STEP; at < until; at += STEP) instants.push(at);
  const walls = instants.map((at) => at + offset(at));
  const zone = process.env.TZ;
  process.env.TZ = "UTC";
  const hours = new OpeningHours(text);
  const states = walls.map((at) => hours.getState(date(at)));
  process.env.TZ = zone;
  return [Number(states[0]), ...instants.filter((_, i) => i && states[i] !== states[i - 1])];
}

const totals = { cases: 0, changes: 0, "across a clock change": 0, differences: 0 };
for (const zone of ZONES) {
  process.env.TZ = zone;
  const [first, last] = [Date.UTC(2026, 0) / 1000, Date.UTC(2033, 0) / 1000];
  const jumps = zoneChanges(first, last);
  const trials = Array.from({ length: Number(cases) }, () => {
    const edge = Date.UTC(2026 + below(7), pick([0, 2])) / 1000; // new year, and February's end
    const near = pick([pick(jumps) ?? edge, edge, first + below(last - first)]);
    const from = near + DAY - below(4 * DAY);
    return { from, until: from + 9 * DAY, text: rules(from) };
  });
  const input = trials.map(({ from, until, text }) => `${from} ${until} ${text}\n`).join("");
  const answers = execFileSync(probe, { input, encoding: "utf8", maxBuffer: Infinity }).split("\n");
  trials.forEach(({ from, until, text }, i) => {
    const jump = zoneChanges(from - 2 * DAY, until + DAY).length > 0;
    const expected = (jump ? sample : iterate)(text, from, until);
    totals.cases++;
    totals.changes += expected.length - 1;
    totals["across a clock change"] += Number(jump);
    if (expected.join(" ") === answers[i]) return;
    totals.differences++;
    console.log(`${zone} ${from} ${until} ${text}`);
    console.log(`  paneld: ${answers[i]}\n  npm:    ${expected.join(" ")}`);
  });
}
console.log(JSON.stringify(totals));
process.exitCode = totals.differences ? 1 : 0;
