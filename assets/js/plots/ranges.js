// Axes and colour ranges that hold still from one picture to the next, so that growth looks like
// growth. One gives way only if the data would leave it, or would shrink to a sliver of it.
/** @import { Loose } from "../types" */

/** @typedef {[number, number]} Span */
/** @typedef {{unit: string, data: Span, fit: Span, room: number}} Scale `room` is for growth */
/** @typedef {Record<string, {unit: string, range: Span}>} Held */

const LEAST_SHARE = 0.22;
const ROOM = 0.45;
const ARRAYS = { f4: Float32Array, f8: Float64Array };

/** @param {Loose} values plain, or in Plotly's binary form @returns {ArrayLike<number>} */
function numbers(values) {
  if (!values?.bdata) return Array.isArray(values) ? values.flat() : [];
  const text = atob(values.bdata);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return new ARRAYS[/** @type {"f4" | "f8"} */ (values.dtype)](bytes.buffer);
}

/** @param {Loose[]} arrays @returns {Span} */
function extent(arrays, logarithmic = false) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays.map(numbers)) {
    for (let n = 0; n < values.length; n++) {
      const value = logarithmic ? Math.log10(values[n]) : values[n];
      if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  return [low, high];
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
      scales[name] = { unit: unitOf(axis), data: axis.range, fit: axis.range, room: 0 };
      continue;
    }
    const traces = data.filter((/** @type {Loose} */ trace) => !trace[`${name}axis`]);
    const arrays = traces.map((/** @type {Loose} */ trace) => trace[name]);
    const span = extent(
      axis.rangemode === "tozero" ? [...arrays, [0]] : arrays,
      axis.type === "log",
    );
    const [margin, room] = name === "x" ? [0.02, 0] : [0.1, ROOM];
    scales[name] = {
      unit: unitOf(axis),
      data: span,
      fit: axis.range ?? padded(span, margin),
      room,
    };
  }
  if (isField) {
    const [{ z, cmin, cmax, zmin, zmax, colorbar }] = data;
    const span = /** @type {Span} */ ((cmax ?? zmax) ? [cmin ?? zmin, cmax ?? zmax] : extent([z]));
    const unit = unitOf(layout.scene?.zaxis ?? colorbar);
    scales.colour = { unit, data: span, fit: padded(span, 0.06), room: ROOM };
  }
  // Plotly knows best what to do with one value or none.
  return Object.fromEntries(Object.entries(scales).filter(([, { data }]) => data[0] < data[1]));
}

/** @param {Held} held @param {Record<string, Scale>} scales @returns {Held} */
export function hold(held, scales) {
  // Another pair of axes is another picture.
  const same = ["x", "y"].every((name) => held[name]?.unit === scales[name]?.unit);
  const entries = Object.entries(scales).map(([name, scale]) => {
    const before = same && held[name]?.unit === scale.unit ? held[name].range : null;
    return [name, { unit: scale.unit, range: before ? giveWay(before, scale) : scale.fit }];
  });
  return Object.fromEntries(entries);
}

/** @param {Span} range @param {Scale} scale @returns {Span} */
function giveWay(range, { data: [low, high], fit, room }) {
  const more = room * (high - low);
  /** @type {Span} */
  const next = [low < range[0] ? low - more : range[0], high > range[1] ? high + more : range[1]];
  return high - low < LEAST_SHARE * (next[1] - next[0]) ? fit : next;
}

/** A copy of the figure on the held ranges. @param {Loose} figure @param {Held} held */
export function onRanges(figure, held) {
  const layout = structuredClone(figure.layout);
  const data = figure.data.map((/** @type {Loose} */ trace) => structuredClone(trace));
  const frame = layout.scene ?? layout;
  for (const [name, { range }] of Object.entries(held)) {
    if (name === "colour") {
      const prefix = layout.scene ? "c" : "z";
      [data[0][`${prefix}min`], data[0][`${prefix}max`]] = range;
      continue;
    }
    frame[`${name}axis`].range = [...range];
  }
  return { data, layout };
}
