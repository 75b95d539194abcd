// Spells values for people.

const ACRONYMS = /\b(vcom|vdd|vgl|vcix2|vlcd63|vsync|hsync|de|led|cabc|xy|x|y|id\d)\b/g;

/** "vcom_source" becomes "VCOM source". @param {string} name */
export function title(name) {
  const words = name.replaceAll("_", " ").replace(ACRONYMS, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** @param {Value} value */
export function valueText(value) {
  if (value === null) return "";
  if (typeof value === "object") return `code ${value.code}`;
  if (typeof value === "boolean") return value ? "on" : "off";
  return String(value);
}

/** @param {number} value */
export function volts(value) {
  return `${value.toFixed(3).replace("-", "−")}\u00a0V`;
}

/** A chip's factory value cannot be read, and has neither volts nor a code. @param {Vcom} value */
export function vcomText({ vcom, vcom_code: code }) {
  if (vcom !== null) return volts(vcom);
  return typeof code === "number" ? `code\u00a0${code}` : "OTP";
}

/** @param {number | null} value */
export function flicker(value) {
  return value === null ? "" : `${value.toFixed(2)}\u00a0%`;
}

/** @param {number} us */
export function duration(us) {
  const [value, unit] = us >= 1e6 ? [us / 1e6, "s"] : [us / 1e3, "ms"];
  return `${Number(value.toPrecision(3))} ${unit}`;
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number} ${number === 1 ? noun : noun.replace(/y$/, "ie") + "s"}`;
}
