// Finds the last power sequence in a trace, which marks where each step of one begins.

// Longer than any wait within a sequence.
const PAUSE_US = 5.1e6;
// Events that are closer than this have no wait between them.
const WAIT_US = 900;

const DIRECTIONS = [["power-up", "wake", "light"], ["dark", "sleep", "power-down"]];

export const FRAMES = "SPI";
export const BACKLIGHT = "backlight";
export const DAC = "VCOM DAC";

/**
 * @typedef {object} Step
 * @property {string} signal
 * @property {number} value a level, volts, a percentage, or the number of frames in a burst
 * @property {string} [begins] the step of the sequence that it is the first of
 * @property {number} wait microseconds since the step before, or 0
 */

/** @param {TraceEvent} event */
function signalOf({ line, level, dac, backlight }) {
  if (line !== undefined) return { signal: line, value: level ?? 0 };
  if (dac !== undefined) return { signal: DAC, value: dac };
  if (backlight !== undefined) return { signal: BACKLIGHT, value: backlight };
  return { signal: FRAMES, value: 1 };
}

/**
 * A step lasts until the next one, a pause, or the light.
 * @param {TraceEvent[]} events @param {number} first
 */
function endOfStep(events, first) {
  let last = first;
  for (const next of events.slice(first + 1)) {
    const { us, backlight = 0 } = events[last];
    if (next.sequence || next.us - us > PAUSE_US || backlight > 0) break;
    last++;
  }
  return last;
}

/** The last step, and those that lead straight to it. @param {TraceEvent[]} events */
function bounds(events) {
  const steps = events.flatMap(({ sequence }, index) => (sequence ? [{ sequence, index }] : []));
  let step = steps.pop();
  if (!step) return null;
  const { sequence, index } = step;
  const order = DIRECTIONS.find((names) => names.includes(sequence)) ?? [];
  for (const earlier of steps.reverse()) {
    const leads = order.slice(0, order.indexOf(step.sequence)).includes(earlier.sequence);
    if (!leads || events[step.index].us - events[endOfStep(events, earlier.index)].us > PAUSE_US) {
      break;
    }
    step = earlier;
  }
  return { first: step.index, last: endOfStep(events, index) };
}

/**
 * `before` has each signal's value at the start, where the trace reaches back that far.
 * @param {TraceEvent[]} events
 */
export function lastSequence(events) {
  const found = bounds(events);
  if (!found) return null;
  const { first, last } = found;
  const before = new Map(events.slice(0, first).map(signalOf).map(
    ({ signal, value }) => [signal, value]));
  /** @type {Step[]} */
  const steps = [];
  for (let index = first; index <= last; index++) {
    const gap = index > first ? events[index].us - events[index - 1].us : 0;
    const begins = events[index].sequence;
    const step = { ...signalOf(events[index]), begins, wait: gap >= WAIT_US ? gap : 0 };
    const previous = steps.at(-1);
    const follows = previous?.signal === FRAMES && !step.wait && !begins;
    if (step.signal === FRAMES && follows) previous.value++;
    else steps.push(step);
  }
  return { before, steps, us: events[last].us - events[first].us };
}
