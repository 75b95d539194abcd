// Starts the console: the connection, the masthead, and the view that the address names.

import { attempt, refusal } from "./actions.js";
import { hasToken, setToken } from "./api.js";
import { fill, h, setBadge, setText } from "./dom.js";
import { title } from "./format.js";
import { connect, panels } from "./live.js";
import { overview } from "./overview.js";
import { panelPage } from "./panel.js";
import { signIn } from "./sign-in.js";

const [view, link, account, outage] = ["view", "link", "account", "outage"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)));

let connection = new AbortController();
let page = new AbortController();
// What the view was built for: the identity and the panels. Empty while there is no view.
let builtFor = "";

function leavePage() {
  page.abort();
  page = new AbortController();
  return page.signal;
}

async function route() {
  const signal = leavePage();
  const [, name, tab] = /^#\/panels\/([^/]+)\/?(.*)$/.exec(location.hash) ?? [];
  const status = [...panels.values()].find((panel) => encodeURIComponent(panel.name) === name);
  const message = refusal();
  document.title = status ? `${status.name} · paneld` : "paneld";
  await attempt(message, async () => {
    const content = status ? await panelPage(status, tab, signal) : overview(signal);
    if (!signal.aborted) fill(view, content);
  });
  if (message.textContent && !signal.aborted) {
    fill(view, message);
    builtFor = "a failure";
  }
}

/** @param {string} text empty while all is well */
function showOutage(text) {
  setText(outage, text);
  view.classList.toggle("stale", text !== "");
}

/** @param {string} reason @param {boolean} optional */
function askForToken(reason, optional) {
  connection.abort();
  leavePage();
  builtFor = "";
  showOutage("");
  setBadge(link, "idle", "Not connected");
  fill(account);
  fill(view, signIn(reason, optional, start));
  view.querySelector("input")?.focus();
}

/** @param {Identity} identity */
function showAccount({ role, token }) {
  const change = h("button", { type: "button" }, token === null ? "Use a token" : "Sign out");
  change.addEventListener("click", () => {
    if (token === null) return askForToken("A token's role replaces the one you have now.", true);
    setToken(null);
    start();
  });
  fill(account, h("span", {}, title(role), token !== null && h("small", {}, token)), change);
}

function start() {
  connection.abort();
  connection = new AbortController();
  connect(connection.signal, {
    opened(identity) {
      const key = JSON.stringify([identity,
        [...panels.values()].map(({ name, model, simulated }) => [name, model, simulated])]);
      setBadge(link, "good", "Live");
      showOutage("");
      for (const message of document.querySelectorAll(".refusal")) message.textContent = "";
      if (key === builtFor) return;
      builtFor = key;
      showAccount(identity);
      route();
    },
    lost(reason) {
      setBadge(link, "bad", "Offline");
      showOutage(`No connection to the daemon${reason && `: ${reason}`}. ` +
        "What you see may be out of date. Trying again…");
    },
    refused() {
      const stale = hasToken();
      setToken(null);
      askForToken(stale ? "The token is no longer valid." : "This daemon needs a token.", stale);
    },
  });
}

addEventListener("hashchange", async () => {
  if (!builtFor) return;
  const fromTab = document.activeElement?.closest(".tabs");
  await route();
  const target = fromTab && view.querySelector(".tabs [aria-current]");
  if (target instanceof HTMLElement) return target.focus();
  view.focus();
  scrollTo(0, 0);
});
start();
