// Reading the arrays of a figure, and comparing figures.
/** @import { Loose } from "../types" */

const ARRAY_TYPES = { f4: Float32Array, f8: Float64Array };

/** An array's numbers, row after row. A null, which Plotly draws as a gap, becomes NaN.
 * @param {Loose} values nested lists, or Plotly's binary form
 * @returns {Float32Array | Float64Array} */
export function numbersOf(values) {
  if (values?.bdata === undefined) {
    return Float64Array.from(Array.isArray(values) ? values.flat() : [], (value) => value ?? NaN);
  }
  const text = atob(values.bdata);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return new ARRAY_TYPES[/** @type {"f4" | "f8"} */ (values.dtype)](bytes.buffer);
}

/** The least and the greatest finite number in some arrays.
 * @param {ArrayLike<number>[]} arrays @returns {[number, number]} */
export function extentOf(arrays) {
  let low = Infinity;
  let high = -Infinity;
  for (const values of arrays) {
    for (let n = 0; n < values.length; n++) {
      const value = values[n];
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return [low, high];
}

/** Do two JSON values have the same content? @param {Loose} a @param {Loose} b
 * @returns {boolean} */
export function isEqual(a, b) {
  if (a === b) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  if (Array.isArray(a)) return a.length === b.length && a.every((item, n) => isEqual(item, b[n]));
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isEqual(a[key], b[key]));
}
