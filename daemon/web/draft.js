// Parts of a panel's policy that are edited first and saved together. What has been touched is
// left alone by the daemon's news, and is all that a save sends.

import { button, coalesced, refusal, setEnabled } from "./actions.js";
import { call, get, may } from "./api.js";
import { h, hint, row, setText } from "./dom.js";
import { follow } from "./live.js";

/** @typedef {import("./fields.js").Field} Field */
/** @typedef {ReturnType<typeof policyStore>} Store */

/** @param {unknown} a @param {unknown} b */
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Keeps the policy as the daemon has it. @param {Page} page */
export function policyStore(page) {
  /** @type {((reply: PolicyReply) => void)[]} */
  const listeners = [];
  const message = refusal();
  /** @param {PolicyReply} reply */
  const publish = (reply) => listeners.forEach((listener) => listener(reply));
  const load = coalesced(message, async () => publish(await get(`${page.path}/policy`)));
  follow(page, ({ type }) => ["status", "policy"].includes(type) && load());
  return {
    message,
    /** @param {(reply: PolicyReply) => void} listener */
    watch: (listener) => listeners.push(listener),
    /** @param {object} changes @param {() => void} [accepted] runs before the listeners */
    async save(changes, accepted) {
      const reply = await call("PATCH", `${page.path}/policy`, changes);
      accepted?.();
      publish(reply);
      // The reply may be older than an event that came before it.
      load();
    },
  };
}

/** A field, with where its value comes from. @param {Field} field @param {() => void} changed */
function track(field, changed) {
  const { key } = field;
  const [origin, clash] = [hint(), h("p", { class: "hint warning", role: "status" })];
  const reset = h("button", { type: "button", class: "small" }, "Use the configured value");
  // The daemon's value, the configuration's, and the one that the draft began with.
  let [saved, configured, began] = /** @type {unknown[]} */ ([]);
  let edits = 0;
  let resetting = false;

  function mark() {
    const inherited = configured !== undefined && (edits ? resetting : same(saved, configured));
    setText(origin, inherited ? "From the configuration" : "");
    reset.hidden = configured === undefined || inherited;
    setText(clash, edits && !same(saved, began)
      ? "This has just been changed elsewhere. Save replaces that, and Undo shows it." : "");
  }

  /** @param {boolean} toConfigured */
  function edited(toConfigured) {
    resetting = toConfigured;
    edits++;
    mark();
    changed();
  }

  field.element.addEventListener("input", () => edited(false));
  reset.addEventListener("click", () => {
    field.show(configured);
    edited(true);
  });
  return {
    key,
    element: h("div", { class: `field ${key}` }, field.element, origin, reset, clash),
    edits: () => edits,
    value() {
      const value = resetting ? null : field.read();
      // Null goes back to the configuration, so it can mean none only if that has nothing.
      return configured === undefined && (value === "" || same(value, [])) ? null : value;
    },
    /** @param {PolicyReply} reply */
    update(reply) {
      saved = reply.policy[key];
      configured = reply.configured[key] ?? undefined;
      if (!edits && !same(saved, began)) field.show((began = saved));
      mark();
    },
    undo() {
      edits = 0;
      field.show((began = saved));
      mark();
    },
    /** Unless there was more typing meanwhile, the next update is shown. @param {number} sent */
    settle(sent) {
      if (edits && edits === sent) [edits, began] = [0, undefined];
    },
  };
}

/**
 * The daemon names keys, and gives values in their units, which may not be those on the screen.
 * @param {string} text @param {Field[]} fields
 */
function reword(text, fields) {
  return fields.reduce((result, { key, label }) =>
    (label ? result.replace(new RegExp(`${key}( \\(.*?\\))?`), `“${label}”`) : result), text);
}

/**
 * @param {Store} store @param {Role} role the least that may save @param {Field[]} fields
 * @param {() => void} [shown] runs when what the fields show may have changed
 */
export function draft(store, role, fields, shown) {
  const [message, state] = [refusal(), h("p", { class: "hint", role: "status" })];
  const tracked = fields.map((field) => track(field, changed));
  const touched = () => tracked.filter((field) => field.edits());
  const save = button("Save", message, () => {
    const edits = tracked.map((field) => field.edits());
    const changes = Object.fromEntries(touched().map((field) => [field.key, field.value()]));
    return store.save(changes, () => {
      tracked.forEach((field, index) => field.settle(edits[index]));
      setText(state, "Saved.");
    }).catch((error) => {
      throw new Error(reword(error.message, fields));
    });
  }, { type: "submit", class: "primary" });
  const undo = button("Undo", message, () => {
    tracked.forEach((field) => field.undo());
    changed();
  });
  const inputs = h("fieldset", { disabled: true }, ...tracked.map((field) => field.element));
  const actions = row(save, undo, state);

  function changed() {
    const pending = touched().length > 0;
    for (const element of [save, undo]) setEnabled(element, pending);
    actions.classList.toggle("pending", pending);
    if (pending) setText(state, "Not saved yet.");
    else if (state.textContent !== "Saved.") setText(state, "");
    shown?.();
  }

  inputs.addEventListener("input", () => setText(message, ""));
  store.watch((reply) => {
    inputs.disabled = !may(role);
    tracked.forEach((field) => field.update(reply));
    changed();
  });
  return h("form", { class: "draft" }, inputs, message, may(role) && actions);
}
