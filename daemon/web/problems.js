// What keeps a panel from following its policy, and the way out of a doubted clock.

import { button, coalesced, refusal } from "./actions.js";
import { get, may } from "./api.js";
import { fill, h, row, section, setText } from "./dom.js";
import { follow, isConnected } from "./live.js";

// The status has only the first problem, so the others come and go without an event.
const POLL_MS = 10000;

const DOUBTED = "No time server has confirmed the kiosk's clock, so the hours are not followed. " +
  "Trust it only if the day and time below are right and the clock has a battery.";

/** @param {Page} page @param {import("./draft.js").Store} store */
export function problems(page, store) {
  const [text, list] = [h("p"), h("div", { class: "notes" })];
  const [message, loading] = [refusal(), refusal()];
  let [doubted, trusted, configured] = [false, false, false];
  const change = button("", message, () => store.save({ trust_clock: !trusted }));
  const clock = section("The clock", text, may("operator") && row(change), message);
  const others = section("Problems", list);

  function show() {
    clock.hidden = !doubted && !trusted;
    clock.classList.toggle("doubted", !trusted);
    setText(text, !trusted ? DOUBTED : "The kiosk's clock is trusted without a time server" +
      (configured ? ", as the configuration says." : "."));
    setText(change, trusted ? "Stop trusting the clock" : "Trust the clock");
  }

  const load = coalesced(loading, async () => {
    /** @type {{problems: string[]}} */
    const health = await get("/health");
    const prefix = `panel ${page.name}: `;
    const own = health.problems.filter((line) => line.startsWith(prefix))
      .map((line) => line.slice(prefix.length));
    const rest = own.filter((line) => !line.includes("set trust_clock"));
    doubted = rest.length < own.length;
    others.hidden = !rest.length;
    if (list.textContent !== rest.join("")) fill(list, ...rest.map((line) => h("p", {}, line)));
    show();
  });
  const timer = setInterval(() => isConnected() && load(), POLL_MS);
  page.signal.addEventListener("abort", () => clearInterval(timer));
  follow(page, ({ type }) => ["status", "policy", "control"].includes(type) && load());
  store.watch((reply) => {
    [trusted, configured] = [!!reply.policy.trust_clock, !!reply.configured.trust_clock];
    show();
  });
  others.classList.add("doubted");
  clock.hidden = others.hidden = true;
  return [loading, others, clock];
}
