// The ticks and titles of a surface's axes. Plotly's own take a third of a small plot's height,
// run into each other and get cut off, so the page writes them over the scene itself.
/** @import { Loose } from "../types" */
/** @import { Point } from "./camera.js" */
/** @import { Space } from "./fitting.js" */
import { dot, plus, projection, toPoint } from "./camera.js";

/** @typedef {{value: number, place: number, text: string}} Tick `place` is log₁₀ on a log axis */
/** @typedef {{title: string, range: number[], ticks: Tick[]}} Axis */
/** @typedef {{text: string, isTitle: boolean, centre: Point, half: Point}} Label in pixels */
/** @typedef {{at: (share: number) => Point, outward: Point, length: number}} Edge */

export const LABEL_SIZE = 11;
const LETTER_WIDTH = 0.64; // of the size, in the widest of the usual system fonts
const GAP = 4;

/** Round numbers in a range, at most about `most` and at least two.
 * @param {number[]} range @param {number} most @returns {number[]} */
export function ticksIn([low, high], most) {
  const least = (high - low) / most;
  const unit = 10 ** Math.floor(Math.log10(least));
  const stride = unit * ([1, 2, 5].find((factor) => unit * factor >= least) ?? 10);
  const first = Math.ceil(low / stride);
  const length = Math.floor(high / stride) - first + 1;
  if (length < 2) return ticksIn([low, high], most + 1);
  return Array.from({ length }, (_, n) => Number(((first + n) * stride).toPrecision(14)));
}

/** Ticks at powers of ten. A short range also gets 2 and 5 times those, and a very short one
 * gets evenly spaced ticks.
 * @param {number[]} range in log₁₀ @param {number} most */
function logarithmicTicks([low, high], most) {
  const decades = high - low;
  if (decades < 0.8) return ticksIn([10 ** low, 10 ** high], Math.min(most, 4));
  if (decades > most) return ticksIn([low, high], most).map((power) => Number(`1e${power}`));
  const digits = decades < 2 || 3 * decades < most ? [1, 2, 5] : [1];
  const powers = Array.from({ length: Math.ceil(decades) + 1 }, (_, n) => Math.floor(low) + n);
  return powers
    .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
    .filter((value) => low <= Math.log10(value) && Math.log10(value) <= high);
}

/** @param {number} value */
function formatTick(value) {
  const [plain, short] = [String(value), value.toExponential().replace("e+", "e")];
  return (plain.length > short.length + 2 ? short : plain).replaceAll("-", "−");
}

/** @param {Loose} axis Plotly's, with a range @param {number} most @returns {Axis} */
export function axisOf({ title, range, type, tickvals, ticktext }, most) {
  const isLogarithmic = type === "log";
  /** @type {number[]} */
  const values = ticktext ? tickvals : (isLogarithmic ? logarithmicTicks : ticksIn)(range, most);
  const ticks = values.map((value, n) => ({
    value,
    place: isLogarithmic ? Math.log10(value) : value,
    text: ticktext?.[n] ?? formatTick(value),
  }));
  return { title: title?.text ?? "", range, ticks };
}

/** The edges of the box that carry labels: the floor's two nearest, and the leftmost upright one.
 * @param {Point} sides @param {Loose} camera @param {Space} space @returns {Edge[]} */
export function labelledEdges([x, y, z], camera, space) {
  const project = projection(camera, space);
  const pixel = (/** @type {Point} */ [a, b, c]) =>
    project([(a * x) / 2, (b * y) / 2, (c * z) / 2]);
  const [nearX, nearY] = toPoint(camera.eye).map((place) => (place < 0 ? -1 : 1));
  const corners = [-1, 1].flatMap((a) => [-1, 1].map((b) => [a, b, 0]));
  const [[leftX, leftY]] = corners.sort((a, b) => pixel(a)[0] - pixel(b)[0]);
  /** @type {((along: number) => Point)[]} */
  const lines = [(a) => [a, nearY, -1], (b) => [nearX, b, -1], (c) => [leftX, leftY, c]];
  return lines.map((line) => {
    const at = (/** @type {number} */ share) => pixel(line(2 * share - 1));
    const [across, down] = plus(at(1), at(0), -1);
    const length = Math.hypot(across, down);
    const normal = [down / length, -across / length];
    const sign = Math.sign(dot(normal, plus(at(0.5), pixel([0, 0, 0]), -1)));
    return { at, outward: plus([0, 0], normal, sign), length };
  });
}

/** How far a box of this half size reaches in a direction. @param {Point} half @param {Point} way */
const reach = (half, way) => dot(half, way.map(Math.abs));

/** Half the width and half the height of a text, in pixels.
 * @param {string} text @param {number} textScale @returns {Point} */
export const halfSize = (text, textScale) =>
  [text.length * LETTER_WIDTH, 1.1].map((size) => (size * LABEL_SIZE * textScale) / 2);

/** A label just outside an edge, at a share of its length.
 * @param {Edge} edge @param {number} share @param {string} text @param {number} textScale
 * @returns {Label} */
export function beside({ at, outward }, share, text, textScale, clearance = 0) {
  const half = halfSize(text, textScale);
  const centre = plus(at(share), outward, GAP + clearance + reach(half, outward));
  return { text, isTitle: false, centre, half };
}

/** A floor axis's title, beyond ticks as wide as `widest`. @param {Edge} edge @param {string} text
 * @param {string} widest @param {number} textScale @returns {Label} */
export function titleBeside(edge, text, widest, textScale) {
  const clearance = 2 * reach(halfSize(widest, textScale), edge.outward) + 1;
  return { ...beside(edge, 0.5, text, textScale, clearance), isTitle: true };
}

/** The value axis's title, above its end. @param {Edge} edge @param {string} text
 * @param {number} textScale @returns {Label} */
export function titleAbove({ at }, text, textScale) {
  const half = halfSize(text, textScale);
  const centre = plus(at(1), [-GAP - half[0], -GAP - 2 * half[1]]);
  return { text, isTitle: true, centre, half };
}

/** The labels that fit in the plot without touching each other. Titles come first.
 * @param {Axis[]} axes @param {Point} sides @param {Loose} camera @param {Space} space
 * @returns {Label[]} */
export function labelsOf(axes, sides, camera, space) {
  const edges = labelledEdges(sides, camera, space);
  const size = [space.width, space.height];
  const titles = axes.map(({ title, ticks }, n) => {
    const widest = ticks.reduce((a, { text }) => (text.length > a.length ? text : a), "");
    const label =
      n < 2
        ? titleBeside(edges[n], title, widest, space.textScale)
        : titleAbove(edges[n], title, space.textScale);
    const { centre, half } = label;
    const inside = centre.map((place, k) => Math.min(Math.max(place, half[k]), size[k] - half[k]));
    return { ...label, centre: inside };
  });
  const ticks = axes.map(({ range: [low, high], ticks }, n) =>
    ticks
      .filter(({ place }) => low <= place && place <= high)
      .map(({ place, text }) =>
        beside(edges[n], (place - low) / (high - low), text, space.textScale),
      ),
  );
  /** @type {Label[]} */
  const kept = [];
  for (const label of [...titles, ...ticks[2], ...ticks[0], ...ticks[1]]) {
    const { centre, half } = label;
    const fits = centre.every((place, k) => half[k] <= place && place <= size[k] - half[k]);
    const touches = (/** @type {Label} */ other) =>
      [3, 0.5].every(
        (gap, k) => Math.abs(centre[k] - other.centre[k]) < half[k] + other.half[k] + gap,
      );
    if (label.text && fits && !kept.some(touches)) kept.push(label);
  }
  return kept;
}
