// A key of the policy that holds hours. It is edited in a form, or as text if the form cannot hold
// it, and the daemon tries each draft.

import { attempt, coalesced, refusal } from "./actions.js";
import { get } from "./api.js";
import { fill, h, hint, labelled, row, setText } from "./dom.js";
import { press, tick } from "./fields.js";

/**
 * @typedef {object} Kind
 * @property {"hours" | "night_hours"} key
 * @property {string} use the label of the switch
 * @property {string} name
 * @property {string} first what the switch starts with
 * @property {string} example
 * @property {(text: string) => import("./hours-form.js").Form | null} form
 */

const TOO_RICH = "These hours have a rule that the form cannot show, so they are edited as text.";

/**
 * @param {Page} page @param {Kind} kind
 * @param {(preview: Preview | null, used: boolean) => void} tried null if the draft is no good
 */
export function hoursField(page, kind, tried) {
  const [message, notes] = [refusal(), h("p", { class: "hint warning", role: "status" })];
  const area = h("textarea", { class: "mono", spellcheck: "false", autocapitalize: "off" });
  const [body, why] = [h("div"), h("p", { class: "hint", role: "status" })];
  const asText = h("div", {}, labelled(`${kind.name} as text`, area),
    hint("For example: ", h("code", {}, kind.example)));
  /** @type {import("./hours-form.js").Form | null} */
  let form = null;
  let [used, prefersText] = [false, false];

  // Until the form is touched, the text keeps its author's wording.
  let touched = false;
  const text = () => (form && touched ? form.text() : area.value.replace(/\s+/g, " ").trim());
  const read = () => (used ? text() : "");
  const change = press("", "", () => attempt(message, () => {
    const value = text() || kind.first;
    prefersText = form !== null;
    edit(value);
    preview();
  }));
  const editor = h("div", { class: "stack" }, body, why, message, notes, row(change));
  const use = tick(kind.use, kind.use, false, (checked) => (editor.hidden = !(used = checked)));

  /** @param {string} value */
  function edit(value) {
    area.value = value;
    touched = false;
    form = prefersText ? null : kind.form(value);
    const wanted = form?.element ?? asText;
    if (body.firstChild !== wanted) fill(body, wanted);
    setText(why, form || prefersText ? "" : TOO_RICH);
    setText(change, (change.ariaLabel = form ? "Edit as text" : "Edit in the form"));
  }

  const preview = coalesced(message, async () => {
    try {
      const hours = read();
      /** @type {Preview} */
      const reply = await get(`${page.path}/policy/preview?hours=${encodeURIComponent(hours)}`);
      setText(notes, reply.warnings.join(" "));
      tried(reply, hours !== "");
    } catch (error) {
      setText(notes, "");
      tried(null, false);
      throw error;
    }
  });

  body.addEventListener("input", () => (touched = true));
  editor.hidden = true;
  return {
    key: kind.key,
    element: h("div", { class: "stack" }, use, editor),
    read,
    /** @param {string | null} value */
    show(value) {
      used = use.getElementsByTagName("input")[0].checked = !!value;
      editor.hidden = !used;
      edit(value || kind.first);
    },
    preview,
  };
}
