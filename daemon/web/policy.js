// The Schedule tab: all that a panel does by itself.

import { ambient } from "./ambient.js";
import { hint, section } from "./dom.js";
import { draft, policyStore } from "./draft.js";
import { darkField, numberField } from "./fields.js";
import { heat } from "./heat.js";
import { nightForm, openingForm } from "./hours-form.js";
import { hoursField } from "./hours.js";
import { isConnected } from "./live.js";
import { problems } from "./problems.js";
import { weekPicture } from "./week.js";

// The mark for now moves without an event.
const REFRESH_MS = 60000;
const MINUTES = { empty: "Never", factor: 60, none: 0 };

/** @param {Page} page */
export function policyTab(page) {
  const [store, week] = [policyStore(page), weekPicture()];
  const opening = hoursField(page, {
    key: "hours", name: "Opening hours", use: "On only during opening hours", form: openingForm,
    first: "Mo-Fr 09:00-17:00", example: "Mo-Fr 07:00-19:00; Sa 09:00-14:00; Dec 25 off",
  }, week.showOpen);
  const night = hoursField(page, {
    key: "night_hours", name: "Night hours", use: "Dimmer at night", form: nightForm,
    first: "22:00-06:00", example: "Oct-Mar 18:00-07:00",
  }, week.showNight);
  const timer = setInterval(() => isConnected() && [opening, night].map((field) => field.preview()),
    REFRESH_MS);
  page.signal.addEventListener("abort", () => clearInterval(timer));

  return [
    store.message,
    ...problems(page, store),
    section("Opening hours", week.element, draft(store, "operator",
      [opening, darkField("closed_state", "While closed, the screen is")], opening.preview)),
    section("Night", draft(store, "operator",
      [night, numberField("night_percent", "Brightest at night (%)", { empty: "30" })],
      night.preview)),
    section("When nobody uses it",
      hint("The minutes count from the last touch. A touch wakes the screen, unless it is closed."),
      draft(store, "operator", [
        numberField("dim_after_s", "Dim after (minutes)", MINUTES),
        numberField("dim_percent", "Dim to (%)", { empty: "20" }),
        numberField("sleep_after_s", "Sleep after (minutes)", MINUTES),
        darkField("sleep_state", "Asleep, the screen is")])),
    ambient(page, store),
    heat(page, store),
  ];
}
