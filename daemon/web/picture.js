// Paints a test card as a simulated chip would pass it to the glass.

const BARS = ["#bfbfbf", "#bfbf20", "#20bfbf", "#20bf20", "#bf20bf", "#bf2020", "#2020bf"];
const GREYS = 12;

/** Lettered and lopsided, so that each flip shows. @param {CanvasRenderingContext2D} context */
function paintCard(context) {
  const { width, height } = context.canvas;
  /** @param {string[]} colours @param {number} top @param {number} bottom */
  const band = (colours, top, bottom) => colours.forEach((colour, index) => {
    const share = width / colours.length;
    context.fillStyle = colour;
    context.fillRect(Math.floor(index * share), top * height, share + 1, (bottom - top) * height);
  });
  band(BARS, 0, 0.5);
  band(["#26323d"], 0.5, 0.8);
  band(Array.from({ length: GREYS }, (_, index) => `hsl(0 0% ${(100 * index) / (GREYS - 1)}%)`),
    0.8, 1);
  context.fillStyle = "#e6e6e6";
  context.font = `600 ${Math.min(width / 8, height / 5)}px system-ui, sans-serif`;
  context.textBaseline = "middle";
  context.fillText("paneld", width / 16, height * 0.65);
}

/** @param {HTMLCanvasElement} canvas @param {Sim} sim */
export function drawPicture(canvas, { picture, backlight }) {
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) return;
  const { width, height } = canvas;
  const { flip_x: x, flip_y: y } = picture;
  context.setTransform(x ? -1 : 1, 0, 0, y ? -1 : 1, x ? width : 0, y ? height : 0);
  paintCard(context);

  // The backlight scales light, and pixel values go with its 2.2th root.
  const light = picture.shown ? (backlight / 100) ** (1 / 2.2) : 0;
  const levels = Array.from({ length: 256 }, (_, level) => {
    const driven = Math.min(255, Math.max(0, level * picture.contrast + picture.brightness));
    return light * (picture.invert ? 255 - driven : driven);
  });
  const image = context.getImageData(0, 0, width, height);
  image.data.set(image.data.map((level, index) => (index % 4 === 3 ? 255 : levels[level])));
  context.putImageData(image, 0, 0);
}
