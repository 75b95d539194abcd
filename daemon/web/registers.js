// The shadow registers, decoded into their fields.

import { button, coalesced, form, refusal } from "./actions.js";
import { call, get, may, request } from "./api.js";
import { fill, fold, h, hint, labelled, setText } from "./dom.js";
import { valueText } from "./format.js";
import { follow } from "./live.js";

// In characters: three bytes.
const SHORT_VALUE = 8;
// With more registers than this, there is a box to find one.
const SHORT_LIST = 30;

/** @param {Register["fields"][number]} field */
function fieldItem({ name, high, low, code, setting, value }) {
  // A description file names its bits by their place.
  const place = name.includes("[") ? "" : `[${high === low ? high : `${high}:${low}`}]`;
  return h("li", {},
    h("span", { class: "mono" }, `${name}${place} = ${code}`),
    setting && h("span", { class: "hint" }, `${setting}: ${valueText(value)}`));
}

/** Such a register goes by its address, which is no C number. @param {Register} register */
const holdsBytes = ({ address }) => address !== null && !address.startsWith("0x");

/** @param {Register} register */
const textOf = ({ value }) => (value && typeof value === "object" ? value.bytes : value);

/** Several bytes get a box that wraps. @param {Register} register */
function editor(register) {
  const attributes = { class: "mono", "aria-label": `${register.name} value`, spellcheck: "false" };
  if ((textOf(register) ?? "").length <= SHORT_VALUE) {
    return h("input", { type: "text", ...attributes });
  }
  const box = h("textarea", attributes);
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    box.form?.querySelector("button")?.click();
  });
  return box;
}

/** @param {Page} page @param {Register} first */
function entry(page, first) {
  const { name, description, access } = first;
  const [message, fields, shown] = [refusal(), h("ul"), h("span", { class: "mono" })];
  const input = editor(first);
  const trial = h("p", { class: "hint warning", role: "status" });
  let edited = false;
  let drawn = "";

  /** @param {Register} register */
  function show(register) {
    const [text, state] = [textOf(register), JSON.stringify(register.fields)];
    setText(shown, text || access);
    if (!edited) input.value = text ?? "";
    if (state !== drawn) fill(fields, ...register.fields.map(fieldItem));
    drawn = state;
  }

  const write = button("Write", message, async () => {
    edited = false;
    const text = input.value.trim().replace(/\s+/g, " ");
    const reply = await call("PATCH", `${page.path}/registers`,
      { [name]: holdsBytes(first) ? { bytes: text } : text });
    show(reply.registers[0]);
    setText(trial, reply.calibration ? `This moves VCOM, so ${name} is on trial. ` +
      "It reverts unless it is saved under Calibration." : "");
  }, { "aria-label": `Write ${name}` });
  input.addEventListener("input", () => (edited = true));
  follow(page, ({ calibration }) => calibration.state !== "trial" && setText(trial, ""));
  const long = input instanceof HTMLTextAreaElement;
  const element = h("div", { class: long ? "register long" : "register" },
    h("div", {}, h("strong", { class: "mono" }, name), hint(description)),
    access === "value" && may("technician") ? form(write, input) : shown,
    fields, trial, message);
  return { element, show };
}

/** @param {Page} page */
async function download(page) {
  const href = URL.createObjectURL(await (await request(`${page.path}/description`)).blob());
  h("a", { href, download: `${page.model.name}-tuned.panel` }).click();
  URL.revokeObjectURL(href);
}

/** @param {Page} page */
export function registers(page) {
  const [message, list] = [refusal(), h("div")];
  const wanted = h("input", { type: "text", spellcheck: "false", autocomplete: "off" });
  const [finder, none] = [labelled("Find a register", wanted), hint("No register matches.")];
  const hex = hint("Values are bytes in hex, as in the module's init list.");
  const element = fold("Registers", message, hex, finder, list, none);
  if (page.model.controller) {
    element.append(button("Save as a module file", message, () => download(page)));
  }
  /** @type {Register[]} */
  let all = [];
  /** @type {Map<string, ReturnType<typeof entry>>} */
  const entries = new Map();

  // A forced register that the model lacks comes and goes.
  function narrow() {
    const text = wanted.value.trim().toLowerCase();
    const names = new Set(all.filter(({ name, description, fields }) =>
      [name, description, ...fields.flatMap((field) => [field.name, field.setting])]
        .join(" ").toLowerCase().includes(text)).map(({ name }) => name));
    for (const [name, known] of entries) known.element.hidden = !names.has(name);
    hex.hidden = !all.some(holdsBytes);
    finder.hidden = wanted.disabled = all.length <= SHORT_LIST && !text;
    none.hidden = names.size > 0 || !text;
  }

  const load = coalesced(message, async () => {
    if (!element.open) return;
    all = (await get(`${page.path}/registers`)).registers;
    for (const register of all) {
      const known = entries.get(register.name) ?? entry(page, register);
      if (!entries.has(register.name)) list.append(known.element);
      entries.set(register.name, known);
      known.show(register);
    }
    narrow();
  });
  narrow();
  wanted.addEventListener("input", narrow);
  element.addEventListener("toggle", load);
  follow(page, load);
  return element;
}
