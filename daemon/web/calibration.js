// The calibration tab: the module, its VCOM on trial, and saving or reverting that.

import { button, form, refusal, setEnabled } from "./actions.js";
import { call, may } from "./api.js";
import { fold, h, hint, labelled, row, section } from "./dom.js";
import { history } from "./history.js";
import { importer } from "./import.js";
import { follow, panels } from "./live.js";
import { showPattern } from "./pattern.js";
import { search } from "./search.js";
import { settingControls } from "./settings.js";
import { stepper } from "./stepper.js";
import { storing } from "./stored.js";

const INVERSIONS =
  ["frame", "line", "column", "dot", ...[2, 3, 4, 5, 6, 7, 8].map((rows) => `${rows}-dot`)];

/** @param {Page} page */
function moduleForm(page) {
  const message = refusal();
  const input = h("input", { type: "text", class: "mono", autocomplete: "off" });
  const store = storing(page);
  const submit = button("Set serial", message,
    () => store.put("module", { serial: input.value.trim() }));
  let fitted = "";
  // Naming the same module again would only end its trial.
  const guard = () => setEnabled(submit, input.value.trim() !== fitted);
  input.addEventListener("input", guard);
  follow(page, ({ module }) => {
    if ((module.serial ?? "") !== fitted) input.value = fitted = module.serial ?? "";
    guard();
  });
  return section("Module",
    hint("Records belong to the module. After a swap, give the new one's serial."),
    form(submit, labelled("Serial", input)), store.element, message);
}

/** @param {Page} page */
function verdict(page) {
  const message = refusal();
  const [operator, note] = [h("input", { type: "text" }), h("input", { type: "text" })];
  const store = storing(page);
  const save = button("Save", message, async () => {
    await store.put("calibration",
      { operator: operator.value.trim() || undefined, note: note.value.trim() || undefined });
    note.value = "";
  }, { class: "primary" });
  const revert = button("Revert", message, () => call("DELETE", `${page.path}/calibration/trial`));
  const element = form(save, labelled("Operator", operator), labelled("Note", note));
  const unnamed = hint("To save, give the module's serial first. Doing so ends a trial.");
  element.append(revert, unnamed);
  follow(page, ({ calibration, module }) => {
    unnamed.hidden = module.serial !== null;
    setEnabled(save, calibration.state === "trial" && module.serial !== null);
    setEnabled(revert, calibration.state === "trial");
  });
  return h("div", {}, element, store.element, message);
}

/** At night the policy has the screen dark. An hour covers warming up. @param {Page} page */
function lightUp(page) {
  const message = refusal();
  const element = h("div", {},
    row(button("Light it for an hour", message,
      () => call("PUT", `${page.path}/power`, { state: "on", hold_s: 3600 })),
    hint("The pattern and the search need a lit screen.")), message);
  follow(page, ({ power }) => (element.hidden = power.target === "on"));
  return element;
}

/** @param {Page} page */
function vcom(page) {
  const message = refusal();
  const controlsFor = settingControls(page);
  const inversion = h("select", {}, h("option", { value: "" }, "The panel's own"),
    ...INVERSIONS.map((name) => h("option", {}, name)));
  return section("VCOM",
    stepper(page).element,
    may("technician") && lightUp(page),
    h("div", {},
      row(may("technician") && labelled("Pattern for inversion", inversion),
        button("Show the flicker pattern", message, () => showPattern(page, inversion.value)),
        hint("Open it on the panel itself, and step until the flicker is least.")),
      message),
    may("technician") && verdict(page),
    fold("Settings that move VCOM",
      controlsFor(page.model.settings.filter(({ group }) => group === "vcom"))));
}

/** @param {Page} page */
export function calibrationTab(page) {
  const technician = may("technician");
  if (!page.model.adjustable_vcom) {
    const reason = page.model.controller ? "This model's description has no VCOM register"
      : "This model's VCOM is fixed";
    return [section("VCOM", hint(`${reason}, so there is nothing to calibrate.`)),
      technician && moduleForm(page)];
  }
  const records = history(page);
  const naming = technician && moduleForm(page);
  const named = Boolean(panels.get(page.name)?.module.serial);
  return [!named && naming, vcom(page), search(page), records.element, named && naming,
    technician && importer(page, records.reload)];
}
