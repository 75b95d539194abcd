// The fitted module's calibration records, and the way back to an earlier one.

import { button, coalesced, refusal } from "./actions.js";
import { get, may, request } from "./api.js";
import { fill, h, hint, row, section, table } from "./dom.js";
import { flicker, vcomText } from "./format.js";
import { follow, panels } from "./live.js";
import { storing } from "./stored.js";

export const RECORD_HEADINGS =
  ["Rev.", "VCOM", "Flicker", "Inversion", "Method", "Measured (UTC)", "By", "Note"];

/** @param {CalibrationRecord} record */
export function recordCells(record) {
  return [String(record.revision), vcomText(record), flicker(record.flicker_percent),
    record.measured_under?.drive_inversion?.toString(),
    record.method, record.measured_at?.slice(0, 16).replace("T", " "), record.operator,
    h("span", { class: "prose" }, record.note)];
}

/** Returns the current one first. @param {string} model @param {string} serial */
async function fetchRecords(model, serial) {
  const path = `/calibrations?model=${model}&serial=${encodeURIComponent(serial)}&limit=1000`;
  /** @type {CalibrationRecord[]} */
  const records = [];
  for (let after = 0; after !== null;) {
    const reply = await get(`${path}&after=${after}`);
    records.push(...reply.calibrations);
    after = reply.next;
  }
  return records.sort((a, b) => b.revision - a.revision || (a.id < b.id ? 1 : -1));
}

/** A plain link could not carry the token. */
async function download() {
  const href = URL.createObjectURL(await (await request("/calibrations?format=csv")).blob());
  h("a", { href, download: "calibrations.csv" }).click();
  // The browser may ask where to put the file before it reads it.
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @param {Page} page */
export function history(page) {
  const [message, loading, list] = [refusal(), refusal(), h("div", { tabindex: -1 })];
  const store = storing(page);
  let shown = "";

  /** @param {CalibrationRecord} record @param {number} index */
  function action({ revision }, index) {
    if (index === 0) return h("span", { class: "badge", "data-tone": "good" }, "Current");
    return may("technician") && button("Restore", message,
      () => store.put("calibration", { revision }),
      { class: "small", "aria-label": `Restore revision ${revision}` });
  }

  const reload = coalesced(loading, async () => {
    const serial = panels.get(page.name)?.module.serial;
    const records = serial ? await fetchRecords(page.model.name, serial) : [];
    const key = JSON.stringify([serial, records[0]?.id, records.length]);
    if (key === shown) return;
    shown = key;
    const focused = list.contains(document.activeElement);
    fill(list, records.length
      ? table("Records", ["State", ...RECORD_HEADINGS],
        records.map((record, index) => [action(record, index), ...recordCells(record)]))
      : hint(serial ? "This module has no record yet." : "The module's serial is unknown."));
    if (focused) list.focus({ preventScroll: true });
  });
  // A new record ends any trial, so the steps of one need no request.
  follow(page, ({ type, calibration }) =>
    (type === "status" || (type === "calibration" && calibration.state !== "trial")) && reload());
  const exporter = may("technician") && row(button("Export all records", message, download));
  return { element: section("History", list, exporter, store.element, message, loading), reload };
}
