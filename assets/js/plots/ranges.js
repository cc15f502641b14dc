// Axes and colour ranges that stay fixed from one picture to the next, so that the two can be
// compared. A range changes only if the data would leave it, or would fill too little of it.
/** @import { Loose } from "../types" */
import { extentOf, numbersOf } from "./arrays.js";

/** @typedef {[number, number]} Span */
/** @typedef {object} Scale an axis or a colour range of one figure
 * @property {string} unit what it measures; a range is held only while this stays the same
 * @property {Span} data the least and the greatest value on it
 * @property {Span} fit the range that it would get on its own
 * @property {number} headroom added when the data outgrow the range, as a share of their span */
/** @typedef {Record<string, {unit: string, range: Span}>} HeldRanges */

const LEAST_FILLED = 0.22;
const HEADROOM = 0.45;

/** @param {Loose[]} arrays @returns {Span} */
function extent(arrays, logarithmic = false) {
  const numbers = arrays.map(numbersOf);
  return extentOf(logarithmic ? numbers.map((values) => Array.from(values, Math.log10)) : numbers);
}

/** @param {Span} span @param {number} share @returns {Span} */
const padded = ([low, high], share) => [low - share * (high - low), high + share * (high - low)];

/** @param {Loose} axis */
const unitOf = (axis) => `${axis?.title?.text} ${axis?.type} ${Boolean(axis?.ticktext)}`;

/** The scales of a figure that can be held, by axis or as "colour".
 * @param {Loose} figure @returns {Record<string, Scale>} */
export function scalesOf({ data, layout }) {
  /** @type {Record<string, Scale>} */
  const scales = {};
  const frame = layout.scene ?? layout;
  const isField = ["surface", "heatmap"].includes(data[0]?.type);
  for (const name of layout.scene ? "xyz" : "xy") {
    const axis = frame[`${name}axis`];
    if (!axis || axis.autorange || axis.scaleanchor || (layout.shapes && !axis.range)) continue;
    if (axis.range && name !== "z") {
      scales[name] = { unit: unitOf(axis), data: axis.range, fit: axis.range, headroom: 0 };
      continue;
    }
    const traces = data.filter((/** @type {Loose} */ trace) => !trace[`${name}axis`]);
    const arrays = traces.map((/** @type {Loose} */ trace) => trace[name]);
    const span = extent(
      axis.rangemode === "tozero" ? [...arrays, [0]] : arrays,
      axis.type === "log",
    );
    const [margin, headroom] = name === "x" ? [0.02, 0] : [0.1, HEADROOM];
    scales[name] = {
      unit: unitOf(axis),
      data: span,
      fit: axis.range ?? padded(span, margin),
      headroom,
    };
  }
  if (isField) {
    const [{ z, cmin, cmax, zmin, zmax, colorbar }] = data;
    const span = /** @type {Span} */ ((cmax ?? zmax) ? [cmin ?? zmin, cmax ?? zmax] : extent([z]));
    const unit = unitOf(layout.scene?.zaxis ?? colorbar);
    scales.colour = { unit, data: span, fit: padded(span, 0.06), headroom: HEADROOM };
  }
  // A scale with one value or none is left to Plotly's autorange.
  return Object.fromEntries(Object.entries(scales).filter(([, { data }]) => data[0] < data[1]));
}

/** The ranges for a new figure, given those of the last.
 * @param {HeldRanges} held @param {Record<string, Scale>} scales @returns {HeldRanges} */
export function holdRanges(held, scales) {
  // If x or y now measures something else, no range is kept.
  const same = ["x", "y"].every((name) => held[name]?.unit === scales[name]?.unit);
  const entries = Object.entries(scales).map(([name, scale]) => {
    const before = same && held[name]?.unit === scale.unit ? held[name].range : null;
    return [name, { unit: scale.unit, range: before ? adjusted(before, scale) : scale.fit }];
  });
  return Object.fromEntries(entries);
}

/** @param {Span} range @param {Scale} scale @returns {Span} */
function adjusted(range, { data: [low, high], fit, headroom }) {
  const more = headroom * (high - low);
  /** @type {Span} */
  const next = [low < range[0] ? low - more : range[0], high > range[1] ? high + more : range[1]];
  return high - low < LEAST_FILLED * (next[1] - next[0]) ? fit : next;
}

/** The figure with these ranges. It shares its arrays with the original.
 * @param {Loose} figure @param {HeldRanges} held */
export function withRanges(figure, held) {
  const [data, layout] = [[...figure.data], { ...figure.layout }];
  if (layout.scene) layout.scene = { ...layout.scene };
  const axes = layout.scene ?? layout;
  for (const [name, { range }] of Object.entries(held)) {
    if (name === "colour") {
      const prefix = layout.scene ? "c" : "z";
      data[0] = { ...data[0], [`${prefix}min`]: range[0], [`${prefix}max`]: range[1] };
    } else {
      axes[`${name}axis`] = { ...axes[`${name}axis`], range };
    }
  }
  return { data, layout };
}
