// Says why a screen is as it is, lights a closed one for a while, and ends a manual hold.

import { button, refusal } from "./actions.js";
import { call, may, panelPath } from "./api.js";
import { h, setText } from "./dom.js";
import { follow } from "./live.js";

/** @param {Status} status */
function why({ power, health, control, video_lost }) {
  if (power.state === "fault") return health.error ? `Fault: ${health.error}` : "Fault";
  return video_lost ? "There is no video signal" : control.reason;
}

/** @param {{name: string, signal: AbortSignal}} scope */
export function reason(scope) {
  const [text, message] = [h("p", { "aria-live": "polite", tabindex: -1 }), refusal()];
  const release = button("Back to automatic", message, async () => {
    await call("DELETE", `${panelPath(scope.name)}/hold`);
    text.focus({ preventScroll: true });
  });
  const light = button("On for an hour", message, async () => {
    await call("PUT", `${panelPath(scope.name)}/power`, { state: "on", hold_s: 3600 });
    text.focus({ preventScroll: true });
  });
  const element = h("div", { class: "reason" }, text,
    ...(may("operator") ? [light, release] : []), message);
  follow(scope, (status) => {
    setText(text, why(status));
    element.classList.toggle("bad", status.power.state === "fault" || status.video_lost);
    light.hidden = status.control.by !== "hours" || status.power.target === "on";
    release.hidden = !status.control.held;
  });
  return element;
}
