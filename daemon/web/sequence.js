// Finds the last power sequence in a trace. The trace does not mark one, so its shape must tell.

// Longer than any wait within a sequence.
const PAUSE_US = 2.5e6;
// Events that are closer than this have no wait between them.
const WAIT_US = 900;

export const FRAMES = "SPI";
export const BACKLIGHT = "backlight";
export const DAC = "VCOM DAC";

/**
 * @typedef {object} Step
 * @property {string} signal
 * @property {number} value a level, volts, a percentage, or the number of frames in a burst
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
 * Grows outwards from the last change of a line, as far as a pause, a lit backlight, or the rise
 * of the first supply.
 * @param {TraceEvent[]} events @param {string} supply
 */
function bounds(events, supply) {
  /** @param {number} index */
  const gapBefore = (index) => events[index].us - events[index - 1].us;
  /** @param {number} index */
  const lights = (index) => (events[index].backlight ?? 0) > 0;
  let anchor = events.map(({ line }) => line !== undefined).lastIndexOf(true);
  // A board may have no lines at all.
  if (anchor < 0) anchor = events.map(({ backlight }) => backlight !== undefined).lastIndexOf(true);
  if (anchor < 0) return null;

  let [first, last, risen] = [anchor, anchor, false];
  for (; first > 0 && !lights(first - 1); first--) {
    risen ||= events[first].line === supply && events[first].level === 1;
    if (gapBefore(first) > (risen ? WAIT_US : PAUSE_US)) break;
    if (risen && events[first - 1].line === supply) break;
  }
  while (last + 1 < events.length && !lights(last) && gapBefore(last + 1) <= PAUSE_US) last++;
  return { first, last };
}

/**
 * `before` has each signal's value at the start, where the trace reaches back that far.
 * @param {TraceEvent[]} events @param {string} supply the line that rises first
 */
export function lastSequence(events, supply) {
  const found = bounds(events, supply);
  if (!found) return null;
  const { first, last } = found;
  const before = new Map(events.slice(0, first).map(signalOf).map(
    ({ signal, value }) => [signal, value]));
  /** @type {Step[]} */
  const steps = [];
  for (let index = first; index <= last; index++) {
    const gap = index > first ? events[index].us - events[index - 1].us : 0;
    const step = { ...signalOf(events[index]), wait: gap >= WAIT_US ? gap : 0 };
    const previous = steps.at(-1);
    if (step.signal === FRAMES && previous?.signal === FRAMES && !step.wait) previous.value++;
    else steps.push(step);
  }
  return { before, steps, us: events[last].us - events[first].us };
}
