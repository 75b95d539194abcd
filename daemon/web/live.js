// Follows the event stream, and keeps each panel's latest status.

import { identify, Refusal, request } from "./api.js";

// The daemon's heartbeat comes every 15 s.
const SILENCE_MS = 20000;
const RETRY_MS = 1000;

/** @type {Map<string, Update>} */
export const panels = new Map();
/** @type {Set<(update: Update) => void>} */
const listeners = new Set();
let connected = false;

export function isConnected() {
  return connected;
}

/**
 * Calls the listener now and at each of the panel's events. The type "status" means that anything
 * may have changed: it is that of the first call, and of the first after a lost connection.
 * @param {{name: string, signal: AbortSignal}} page
 * @param {(update: Update) => void} listener
 */
export function follow({ name, signal }, listener) {
  const latest = panels.get(name);
  if (signal.aborted || !latest) return;
  /** @param {Update} update */
  const filtered = (update) => update.name === name && listener(update);
  listeners.add(filtered);
  signal.addEventListener("abort", () => listeners.delete(filtered));
  listener({ ...latest, type: "status", settings: undefined, search: undefined });
}

/** @param {Status} status @param {string} type */
function publish(status, type) {
  const update = { ...status, type, at: performance.now() };
  panels.set(update.name, update);
  for (const listener of listeners) listener(update);
}

/** EventSource cannot send a token. @param {Response} response @param {() => void} heard */
async function readEvents(response, heard) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  while (reader) {
    const { value, done } = await reader.read();
    if (done) return;
    heard();
    const blocks = (rest + value).split("\n\n");
    rest = blocks.pop() ?? "";
    for (const block of blocks) {
      const event = /^event: (\w+)\ndata: (.*)$/s.exec(block);
      if (event) publish(JSON.parse(event[2]), event[1]);
    }
  }
}

/**
 * @typedef {object} Observer
 * @property {(identity: Identity) => void} opened
 * @property {(reason: string) => void} lost the reason is the daemon's, or empty
 * @property {() => void} refused a token is needed; there are no further attempts
 */

/** @param {AbortController} attempt @param {Observer} observer */
async function listen(attempt, observer) {
  const { signal } = attempt;
  let watchdog = 0;
  const heard = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => attempt.abort(), SILENCE_MS);
  };
  try {
    heard();
    const identity = await identify(signal);
    /** @type {{panels: Status[]}} */
    const list = await (await request("/panels", { signal })).json();
    const stream = await request("/events", { signal });
    panels.clear();
    for (const status of list.panels) {
      panels.set(status.name, { ...status, type: "status", at: performance.now() });
    }
    connected = true;
    observer.opened(identity);
    await readEvents(stream, heard);
  } finally {
    connected = false;
    clearTimeout(watchdog);
    attempt.abort();
  }
}

function visibilityChange() {
  return new Promise((resolve) =>
    document.addEventListener("visibilitychange", resolve, { once: true }));
}

/**
 * Retries until the signal fires. A hidden tab has no stream: a browser opens only six connections
 * to a host, and would hold back every other tab's requests.
 * @param {AbortSignal} signal @param {Observer} observer
 */
export async function connect(signal, observer) {
  let attempt = new AbortController();
  signal.addEventListener("abort", () => attempt.abort());
  document.addEventListener("visibilitychange", () => document.hidden && attempt.abort(),
    { signal });
  while (!signal.aborted) {
    if (document.hidden) {
      await visibilityChange();
      continue;
    }
    attempt = new AbortController();
    const failure = await listen(attempt, observer).catch((error) => error);
    const status = failure instanceof Refusal ? failure.status : 0;
    if (signal.aborted) return;
    if (status === 401) return observer.refused();
    observer.lost(status ? failure.message : "");
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
