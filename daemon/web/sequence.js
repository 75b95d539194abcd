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
 * Grows outwards from an event, as far as a pause, a lit backlight, or the start of a power-up.
 * @param {TraceEvent[]} events @param {number} anchor @param {string} supply
 */
function grow(events, anchor, supply) {
  /** @param {number} index */
  const gapBefore = (index) => events[index].us - events[index - 1].us;
  /** @param {number} index */
  const lights = (index) => (events[index].backlight ?? 0) > 0;
  let [first, last, risen] = [anchor, anchor, false];

  while (last + 1 < events.length && !lights(last) && gapBefore(last + 1) <= PAUSE_US) last++;
  for (; first > 0 && !lights(first - 1); first--) {
    risen ||= events[first].line === supply && events[first].level === 1;
    if (gapBefore(first) > (risen ? WAIT_US : PAUSE_US)) break;
    if (risen && events[first - 1].line === supply) break;
  }
  return { first, last };
}

/**
 * A sequence changes a line, or switches the backlight along with something else.
 * @param {TraceEvent[]} events @param {string} supply
 */
function bounds(events, supply) {
  const anchors = [];
  let lit = false;
  for (const [index, { line, backlight }] of events.entries()) {
    const switched = backlight !== undefined && backlight > 0 !== lit;
    if (switched) lit = !lit;
    if (switched || line !== undefined) anchors.unshift(index);
  }
  return anchors.map((anchor) => grow(events, anchor, supply)).find(({ first, last }) =>
    events.slice(first, last + 1).some(({ backlight }) => backlight === undefined));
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
