// Saves a record or a serial, and says apart that it is stored and whether the chip has it.

import { call } from "./api.js";
import { h, setText } from "./dom.js";
import { follow, panels } from "./live.js";

const OUTCOMES = {
  pending: "Stored, but not on the chip yet.",
  sent: "Stored, and sent to the chip.",
  verified: "Stored, and read back from the chip.",
};

/** @param {Page} page */
export function storing(page) {
  const element = h("p", { class: "hint outcome", role: "status" });
  let pending = false;
  let savedFor = "";

  /** @param {string} route @param {object} body */
  async function put(route, body) {
    setText(element, "");
    if (route === "calibration") savedFor = panels.get(page.name)?.module.serial ?? "";
    /** @type {Stored} */
    const { written, warning } = await call("PUT", `${page.path}/${route}`, body);
    pending = written === "pending";
    element.classList.toggle("warning", pending);
    setText(element, warning ? `Warning: ${warning}` : written ? OUTCOMES[written] : "Stored.");
  }

  follow(page, ({ power, health, calibration, module }) => {
    const arrived = pending && !health.error && ["on", "blank"].includes(power.state);
    const swapped = savedFor && savedFor !== module.serial;
    if (arrived || swapped || calibration.state === "trial") setText(element, "");
  });
  return { element, put };
}
