// Imports a sheet of calibration records, after a dry run has shown what it will do.

import { button, coalesced, refusal } from "./actions.js";
import { call, Refusal } from "./api.js";
import { fill, h, hint, labelled, row, section, table } from "./dom.js";
import { count, vcomText } from "./format.js";
import { RECORD_HEADINGS, recordCells } from "./history.js";

const DATES = { "": "Detect", dmy: "Day first", mdy: "Month first", ymd: "Year first" };

/** @param {ImportValue | null} value */
const valueCells = (value) =>
  [value ? vcomText(value) : "No record", value?.measured_at?.slice(0, 16).replace("T", " ")];

/** @param {string} label @param {ImportChange[]} list @param {number} total */
function changeTable(label, list, total) {
  if (!total) return [];
  const headings = ["Model", "Serial", "Fitted", "Old VCOM", "Old date", "New VCOM", "New date"];
  return [
    h("p", {}, `${label}: ${total}.`),
    table(label, headings, list.map((change) => [change.model, change.serial,
      change.fitted && h("span", { class: "badge", "data-tone": "busy" }, "Fitted"),
      ...valueCells(change.old), ...valueCells(change.new)])),
    total > list.length && hint(`These are ${list.length} of them, the fitted modules first.`),
  ];
}

/** @param {ImportReport} report */
const effects = (report) => [
  ...changeTable("Changes of current value", report.changes, report.changed),
  ...changeTable("Left out as older", report.older_rows, report.older),
];

/** @param {ImportReport} report */
function preview({ rows, added, existing, warning, preview: records }) {
  return [
    h("p", {}, `${count(rows, "row")}: ${added} to add, ${existing} already stored.`),
    warning && h("p", { class: "badge", "data-tone": "busy" }, `Note: ${warning}`),
    added > 0 && table("Preview", ["Model", "Serial", ...RECORD_HEADINGS],
      records.map((record) => [record.model, record.serial, ...recordCells(record)])),
    added > records.length && hint(`These are the first ${records.length}.`),
  ];
}

/** @param {RowError[]} errors */
function badRows(errors) {
  return table("Bad rows", ["Row", "Column", "Problem"], errors.map((error) =>
    [String(error.row), error.column, h("span", { class: "prose" }, error.detail)]));
}

/** @param {Page} page @param {() => void} imported */
export function importer(page, imported) {
  const [message, result] = [refusal(), h("div", { class: "stack", "aria-live": "polite" })];
  const file = h("input", { type: "file", accept: ".csv,.tsv,.txt,.json" });
  const charset = h("input", { type: "text", placeholder: "Detect", spellcheck: "false" });
  const older = h("input", { type: "checkbox", role: "switch" });
  const dates = h("select", {},
    ...Object.entries(DATES).map(([value, label]) => h("option", { value }, label)));

  /** It sends the very bytes that were previewed. @param {string} path @param {ArrayBuffer} data */
  const commit = (path, data) => async () => {
    /** @type {ImportReport} */
    const report = await call("POST", path, data);
    file.value = "";
    older.checked = false;
    const done = `Imported ${count(report.added, "record")}.`;
    fill(result, h("p", { class: "badge", "data-tone": "good" }, done), ...effects(report));
    file.focus();
    imported();
  };

  const check = coalesced(message, async () => {
    fill(result);
    const data = await file.files?.[0]?.arrayBuffer();
    if (!data) return;
    const options = { model: page.model.name, dates: dates.value, charset: charset.value.trim() };
    const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value));
    if (older.checked) query.set("allow_older", "true");
    const path = `/calibrations?${query}`;
    /** @type {ImportReport} */
    const report = await call("POST", `${path}&dry_run=true`, data).catch((error) => {
      if (error instanceof Refusal && error.rows.length) fill(result, badRows(error.rows));
      throw error;
    });
    const label = `Import ${count(report.added, "record")}`;
    fill(result, ...preview(report), ...effects(report),
      report.added > 0 && row(button(label, message, commit(path, data), { class: "primary" })));
  });
  for (const input of [file, dates, charset, older]) input.addEventListener("change", check);
  // Without this, choosing a corrected file of the same name is no change.
  file.addEventListener("click", () => {
    file.value = "";
    check();
  });

  return section("Import",
    hint("A CSV or JSON file. Nothing is stored until you confirm the preview. " +
      "Rows that name no model are taken as this one."),
    row(labelled("File", file), labelled("Dates", dates), labelled("Code page", charset),
      labelled("Allow older rows", older)),
    message, result);
}
