// Unpacking a reply. callbacks/prefetch/codec.py writes them, and explains the format.
/** @import { Reply } from "../types" */

const ARRAY = /"dtype":"f4","shape":"(\d+),(\d+)","bdata":"/g;
const NEWLINE = 10;
/** WEIGHTS[n] extrapolates a row from the n rows before it, nearest first. */
const WEIGHTS = [
  [],
  [1],
  [2, -1],
  [3, -3, 1],
  [4, -6, 4, -1],
  [5, -10, 10, -5, 1],
  [6, -15, 20, -15, 6, -1],
];

/** A line of text, and the bytes after it. @param {Uint8Array<ArrayBuffer>} bytes */
export function splitLine(bytes) {
  const end = bytes.indexOf(NEWLINE);
  return { line: new TextDecoder().decode(bytes.subarray(0, end)), rest: bytes.subarray(end + 1) };
}

/** @param {Uint8Array<ArrayBuffer>} packed @returns {Promise<Reply>} */
export async function unpackPicture(packed) {
  const inflated = new Response(packed).body?.pipeThrough(new DecompressionStream("deflate"));
  const { line, rest } = splitLine(new Uint8Array(await new Response(inflated).arrayBuffer()));
  const residuals = readResiduals(rest);
  let used = 0;
  const json = line.replace(ARRAY, (opening, rows, columns) => {
    const own = residuals.subarray(used, used + rows * columns);
    used += own.length;
    return opening + base64(new Uint8Array(restoreValues(own, Number(columns)).buffer));
  });
  return JSON.parse(json);
}

/** The signed residuals, from their four planes of bytes, lowest first.
 * @param {Uint8Array} planes */
function readResiduals(planes) {
  const count = planes.length / 4;
  const residuals = new Int32Array(count);
  for (let n = 0; n < count; n++) {
    const high = (planes[3 * count + n] << 24) | (planes[2 * count + n] << 16);
    const folded = high | (planes[count + n] << 8) | planes[n];
    residuals[n] = (folded >>> 1) ^ -(folded & 1);
  }
  return residuals;
}

/** An array's values: each is its prediction from the rows before it, plus its residual.
 * @param {Int32Array} residuals @param {number} columns */
function restoreValues(residuals, columns) {
  const values = new Float32Array(residuals.length);
  const bits = new Int32Array(values.buffer);
  for (let n = 0; n < values.length; n++) {
    const weights = WEIGHTS[Math.min(Math.floor(n / columns), WEIGHTS.length - 1)];
    let predicted = 0;
    for (let back = 1; back <= weights.length; back++) {
      predicted += weights[back - 1] * values[n - back * columns];
    }
    values[n] = Number.isNaN(predicted) ? 0 : predicted;
    bits[n] += residuals[n];
  }
  return values;
}

/** @param {Uint8Array} bytes */
function base64(bytes) {
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(start, start + 8192));
  }
  return btoa(text);
}
