// Applies, saves and deletes the presets of a panel's model.

import { button, coalesced, form, refusal, setEnabled } from "./actions.js";
import { call, get, may } from "./api.js";
import { fill, h, hint, labelled, row, section, setText } from "./dom.js";
import { follow } from "./live.js";

/** @param {Page} page */
export function presets(page) {
  const base = `/models/${page.model.name}/presets`;
  const [message, inUse] = [refusal(), hint()];
  const [choice, name] = [h("select"), h("input", { type: "text", autocomplete: "off" })];
  /** @type {Preset[]} */
  let list = [];

  const apply = button("Apply", message,
    () => call("PUT", `${page.path}/preset`, { name: choice.value }));
  const remove = button("Delete", message, async () => {
    if (!confirm(`Delete the preset "${choice.value}"?`)) return;
    await call("DELETE", `${base}/${encodeURIComponent(choice.value)}`);
    await load(choice.value);
  });
  const save = button("Save preset", message, async () => {
    const wanted = name.value.trim();
    await load(choice.value);
    const old = list.find((preset) => preset.name === wanted);
    if (!wanted) throw new Error("Give the preset a name.");
    if (old && !old.builtin && !confirm(`Replace the preset "${wanted}"?`)) return;
    await call("PUT", `${base}/${encodeURIComponent(wanted)}`, { from_panel: page.name });
    name.value = "";
    await load(wanted);
  });
  const guardBuiltin = () => setEnabled(remove, !list[choice.selectedIndex]?.builtin);

  /** @param {string} selected */
  async function load(selected) {
    list = (await get(base)).presets;
    fill(choice, ...list.map((preset) =>
      h("option", { value: preset.name, selected: preset.name === selected }, preset.name)));
    guardBuiltin();
  }

  const reload = coalesced(message, () => load(choice.value));
  choice.addEventListener("change", guardBuiltin);
  follow(page, ({ type, preset }) => {
    setText(inUse, preset === null ? "No preset is in use." : `In use: ${preset}`);
    if (!may("operator")) return;
    if (type === "status" || (preset && !list.some((known) => known.name === preset))) reload();
  });
  return section("Presets", inUse,
    may("operator") && h("div", { class: "pair" },
      row(labelled("Preset", choice), apply, remove),
      form(save, labelled("Save the settings as", name))),
    message);
}
