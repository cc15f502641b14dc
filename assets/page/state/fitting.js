// Fitting a figure to its panel and to the size of the type.
/** @import { Loose } from "../types" */

/** @typedef {{width: number, height: number, type: number}} Room `type` is 1 for ordinary type */

// How far a 3D box reaches from the centre, as shares of the height, and its labels beyond that, in
// pixels. Plotly scales the box with the height alone, and cuts off what does not fit.
const BOX = { down: 0.36, across: 0.43 };
const LABELS = { down: 39, across: 62 };
const CROWDED = 215;

/** Ticks at round numbers, clear of the floor, where they would run into the next axis's.
 * @param {number[]} range @param {number} most */
export function ticksIn([low, high], most) {
  const least = (high - low) / most;
  const unit = 10 ** Math.floor(Math.log10(least));
  const stride = unit * ([1, 2, 5].find((factor) => unit * factor >= least) ?? 10);
  const first = Math.ceil((low + 0.09 * (high - low)) / stride);
  const count = Math.floor(high / stride) - first + 1;
  return Array.from({ length: count }, (_, n) => Number(((first + n) * stride).toPrecision(12)));
}

/** The scene at the size at which its labels stay in the room.
 * @param {Loose} scene @param {Room} room */
export function fitted(scene, { width, height, type }) {
  const most = Math.min(
    (height / 2 - LABELS.down * Math.sqrt(type)) / (BOX.down * height),
    (width / 2 - LABELS.across * type) / (BOX.across * height),
  );
  const size = Math.min(Math.max(most || 1, 0.55), 1.1);
  const next = structuredClone(scene);
  for (const name of scene.aspectratio ? "xyz" : "") next.aspectratio[name] *= size;
  const isCrowded = (size * height) / type < CROWDED;
  for (const name of isCrowded ? "xy" : "") next[`${name}axis`].nticks = 4;
  const { zaxis } = next;
  if (zaxis.range && !zaxis.ticktext && zaxis.type !== "log") {
    zaxis.tickvals = ticksIn(zaxis.range, isCrowded ? 4.5 : 6);
  }
  return next;
}

/** @param {unknown} template @param {number} type */
export const enlarged = (template, type) =>
  JSON.parse(JSON.stringify(template), (key, value) => (key === "size" ? value * type : value));
