// Asks for a token, and keeps it once the daemon has accepted it.

import { button, form, refusal } from "./actions.js";
import { Refusal, request, setToken } from "./api.js";
import { h, hint, labelled } from "./dom.js";

/** @param {string} reason @param {boolean} optional @param {() => void} done */
export function signIn(reason, optional, done) {
  const message = refusal();
  const input = h("input", { type: "password", autocomplete: "off", spellcheck: "false" });
  const submit = button("Sign in", message, async () => {
    const token = input.value.trim();
    const invalid = new Error("That is not a valid token.");
    if (!/^[!-~]+$/.test(token)) throw invalid;
    await request("/identity", {}, token).catch((error) => {
      throw error instanceof Refusal && error.status === 401 ? invalid : error;
    });
    setToken(token);
    done();
  }, { class: "primary" });

  return h("section", { class: "card sign-in" },
    h("h1", {}, "Sign in"),
    h("p", {}, reason),
    form(submit, labelled("Token", input)),
    message,
    hint("It is kept until this tab closes. To make one, run this on the kiosk:"),
    h("code", {}, "sudo panelctl token create NAME operator"),
    hint("To calibrate or to write registers, say technician in place of operator."),
    optional && button("Continue without a token", message, done));
}
