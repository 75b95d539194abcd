// The shadow registers, decoded into their fields.

import { button, coalesced, form, refusal } from "./actions.js";
import { call, get, may } from "./api.js";
import { fill, fold, h, hint, setText } from "./dom.js";
import { valueText } from "./format.js";
import { follow } from "./live.js";

/** @param {Register["fields"][number]} field */
function fieldItem({ name, high, low, code, setting, value }) {
  return h("li", {},
    h("span", { class: "mono" }, `${name}[${high === low ? high : `${high}:${low}`}] = ${code}`),
    setting && h("span", { class: "hint" }, `${setting}: ${valueText(value)}`));
}

/** @param {Page} page @param {Register} register */
function entry(page, { name, description, access }) {
  const [message, fields, shown] = [refusal(), h("ul"), h("span", { class: "mono" })];
  const input = h("input", {
    type: "text", class: "mono", "aria-label": `${name} value`, spellcheck: "false",
  });
  const trial = h("p", { class: "hint warning", role: "status" });
  let edited = false;

  /** @param {Register} register */
  function show(register) {
    shown.textContent = register.value ?? access;
    if (!edited) input.value = register.value ?? "";
    fill(fields, ...register.fields.map(fieldItem));
  }

  const write = button("Write", message, async () => {
    edited = false;
    const reply = await call("PATCH", `${page.path}/registers`, { [name]: input.value.trim() });
    show(reply.registers[0]);
    setText(trial, reply.calibration ? `This moves VCOM, so ${name} is on trial. ` +
      "It reverts unless it is saved under Calibration." : "");
  }, { "aria-label": `Write ${name}` });
  input.addEventListener("input", () => (edited = true));
  follow(page, ({ calibration }) => calibration.state !== "trial" && setText(trial, ""));
  const element = h("div", { class: "register" },
    h("div", {}, h("strong", { class: "mono" }, name), hint(description)),
    access === "value" && may("technician") ? form(write, input) : shown,
    fields, trial, message);
  return { element, show };
}

/** @param {Page} page */
export function registers(page) {
  const [message, list] = [refusal(), h("div")];
  const element = fold("Registers", message, list);
  /** @type {Map<string, ReturnType<typeof entry>>} */
  const entries = new Map();

  const load = coalesced(message, async () => {
    if (!element.open) return;
    /** @type {Register[]} */
    const all = (await get(`${page.path}/registers`)).registers;
    for (const register of all) {
      const known = entries.get(register.name) ?? entry(page, register);
      if (!entries.has(register.name)) list.append(known.element);
      entries.set(register.name, known);
      known.show(register);
    }
    // A forced register that the datasheet lacks comes and goes.
    for (const [name, known] of entries) {
      known.element.hidden = !all.some((register) => register.name === name);
    }
  });
  element.addEventListener("toggle", load);
  follow(page, load);
  return element;
}
