// Makes controls from the model's description of its settings.

import { coalesced, refusal } from "./actions.js";
import { call, get, may } from "./api.js";
import { menu, slider, toggle } from "./controls.js";
import { h } from "./dom.js";
import { title } from "./format.js";
import { follow } from "./live.js";

const ORDER = ["number", "choice", "boolean"];

/**
 * Returns a function that makes the controls of some settings. All share one view of the values.
 * @param {Page} page
 */
export function settingControls(page) {
  /** @type {Map<string, import("./controls.js").Control>} */
  const controls = new Map();
  const message = refusal();
  let events = 0;

  /** @param {Values} values */
  function show(values) {
    for (const [name, control] of controls) {
      // A panel lacks those of its model's settings that it is not wired for.
      control.element.hidden = !(name in values);
      control.set(values[name] ?? null);
    }
  }

  /** A reply may be older than an event that came before it. @param {Promise<any>} pending */
  async function showReply(pending) {
    const before = events;
    const { settings } = await pending;
    if (events === before) show(settings);
  }

  /** @param {Setting} setting */
  function make(setting) {
    const { name, description, group } = setting;
    /** @type {import("./controls.js").Options} */
    const options = {
      label: title(name),
      description,
      enabled: may(group === "everyday" ? "operator" : "technician"),
      // The panel is not taken through every voltage and timing on the way to another.
      continuous: group === "everyday" || name.startsWith("gamma"),
      send: (value) => showReply(call("PATCH", `${page.path}/settings`, { [name]: value })),
    };
    const control = setting.type === "number" ? slider(options, setting)
      : setting.type === "choice" ? menu(options, setting.choices) : toggle(options);
    controls.set(name, control);
    return control.element;
  }

  const load = coalesced(message, () => showReply(get(`${page.path}/settings`)));
  follow(page, ({ type, settings }) => {
    if (type === "status") load();
    if (!settings) return;
    events++;
    show(settings);
  });

  /** @param {Setting[]} settings */
  return (settings) => h("div", {}, controls.size === 0 && message,
    h("div", { class: "controls" }, ...ORDER.flatMap(
      (type) => settings.filter((setting) => setting.type === type).map(make))));
}
