// A panel's page: its state at the side, and the tab that the address names.

import { get, may, panelPath } from "./api.js";
import { calibrationTab } from "./calibration.js";
import { fold, h, hint, section } from "./dom.js";
import { gammaPlot } from "./gamma.js";
import { policyTab } from "./policy.js";
import { presets } from "./presets.js";
import { reason } from "./reason.js";
import { registers } from "./registers.js";
import { settingControls } from "./settings.js";
import { faults, simulator } from "./simulator.js";
import { facts, powerBadge, powerControls } from "./status.js";
import { timingDiagram } from "./timing.js";

/** @param {Model} model */
function about({ controller, notes }) {
  return controller && fold("About this model", h("div", { class: "notes" },
    h("p", {}, `Controller: ${controller}`), ...notes.map((note) => hint(note))));
}

/** @param {Page} page */
function settingsTab(page) {
  const controlsFor = settingControls(page);
  const { settings, gamma } = page.model;
  const everyday = settings.filter(({ group }) => group === "everyday");
  const drive = settings.filter(({ group }) => group === "drive");
  const curve = drive.filter(({ name }) => gamma && name.startsWith("gamma"));
  return [
    section("Picture",
      everyday.length ? controlsFor(everyday) : hint("This model has no everyday settings.")),
    presets(page),
    gamma && section("Gamma", gammaPlot(page), fold("Gamma settings", controlsFor(curve))),
    section("Advanced",
      drive.length > 0 &&
        fold("Drive settings", controlsFor(drive.filter((setting) => !curve.includes(setting)))),
      registers(page), about(page.model)),
  ];
}

const TABS = [
  { path: "", label: "Settings", build: settingsTab },
  { path: "schedule", label: "Schedule", build: policyTab },
  { path: "calibration", label: "Calibration", build: calibrationTab },
  { path: "sequence", label: "Power sequence", build: timingDiagram },
];

/** @param {Status} status @param {string} tabPath @param {AbortSignal} signal */
export async function panelPage({ name, model: modelName, simulated }, tabPath, signal) {
  /** @type {Model} */
  const model = await get(`/models/${modelName}`);
  const page = { name, path: panelPath(name), model, simulated, signal };
  const current = TABS.find(({ path }) => path === tabPath) ?? TABS[0];
  const tabs = TABS.map((tab) => h("a", {
    href: `#${page.path}/${tab.path}`, "aria-current": tab === current && "page",
  }, tab.label));

  return h("div", { class: "stack" },
    h("header", { class: "heading" },
      h("div", {},
        h("h1", {}, h("a", { href: "#/" }, "Panels"), h("span", { class: "slash" }, " / "), name),
        hint(model.title, !/\d [x×] \d/.test(model.title) && ` · ${model.width} × ${model.height}`,
          simulated && " · simulated")),
      powerBadge(page)),
    reason(page),
    h("nav", { class: "tabs", "aria-label": "Views of this panel" }, ...tabs),
    h("div", { class: `columns ${current.path}` },
      h("div", { class: "stack side" },
        h("section", { class: "card", "aria-label": "Status" },
          simulated && simulator(page), facts(page), powerControls(page),
          simulated && may("technician") && faults(page))),
      h("div", { class: "stack" }, ...current.build(page))));
}
