// Shows the flicker pattern full screen, one of its pixels to each of the screen's.

import { may, request } from "./api.js";
import { h } from "./dom.js";
import { isActive, searchControls } from "./search.js";
import { stepper } from "./stepper.js";

/**
 * On a screen that is larger than the panel, the pattern repeats.
 * @param {HTMLCanvasElement} canvas @param {ImageBitmap} image
 */
function paint(canvas, image) {
  canvas.width = Math.ceil(innerWidth * devicePixelRatio);
  canvas.height = Math.ceil(innerHeight * devicePixelRatio);
  canvas.style.width = `${canvas.width / devicePixelRatio}px`;
  canvas.style.height = `${canvas.height / devicePixelRatio}px`;
  const context = canvas.getContext("2d");
  if (!context) return;
  context.fillStyle = context.createPattern(image, "repeat") ?? "";
  context.fillRect(0, 0, canvas.width, canvas.height);
}

/** One button at a time, since the screen may be a small one. @param {Page} page */
function searchRow(page) {
  const { start, cancel, badge, message, loading } = searchControls(page, (result) => {
    const hadFocus = [start, cancel].some((element) => element === document.activeElement);
    start.hidden = isActive(result);
    cancel.hidden = !start.hidden;
    if (hadFocus) (start.hidden ? cancel : start).focus();
  });
  cancel.hidden = true;
  return h("div", { class: "search" }, start, cancel, badge, message, loading);
}

/** @param {Page} page @param {string} inversion empty for the panel's own */
export async function showPattern(page, inversion) {
  const query = inversion && `?inversion=${inversion}`;
  const file = await (await request(`${page.path}/calibration/pattern${query}`)).blob();
  const image = await createImageBitmap(file, { colorSpaceConversion: "none" });
  if (page.signal.aborted) return;

  const shown = new AbortController();
  const { signal } = shown;
  const steps = stepper({ ...page, signal });
  const canvas = h("canvas", { role: "img", "aria-label": "Flicker pattern" });
  const close = h("button", { type: "button" }, "Close");
  const bar = h("div", { class: "bar" }, steps.element, close,
    may("technician") && searchRow({ ...page, signal }));
  // A dialog cannot itself go full screen. It covers the window where nothing else can either.
  const screen = h("div", { tabindex: -1, autofocus: true }, canvas, bar);
  const dialog = h("dialog", { class: "pattern", "aria-label": "Flicker pattern" }, screen);

  dialog.addEventListener("keydown", steps.onKey);
  dialog.addEventListener("close", () => {
    shown.abort();
    dialog.remove();
  });
  close.addEventListener("click", () => dialog.close());
  canvas.addEventListener("click", () => (bar.hidden = !bar.hidden));
  screen.addEventListener("fullscreenchange", () => document.fullscreenElement || dialog.close());
  page.signal.addEventListener("abort", () => dialog.close(), { signal });
  addEventListener("resize", () => paint(canvas, image), { signal });

  document.body.append(dialog);
  dialog.showModal();
  paint(canvas, image);
  if (document.fullscreenEnabled) screen.requestFullscreen().catch(() => undefined);
}
