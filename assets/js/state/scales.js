// A slider is scaled by a power of ten when its value lies far beyond its ends, as in real units.
/** @import { Config, Texts } from "../types" */

const FAR = 2.5;

/** The powers of ten that would put a value within a slider's reach, or 0 if it is nearly there.
 * @param {string[]} stops @param {number} value */
function decadesOff(stops, value) {
  const numbers = stops.filter(Boolean).map(Number);
  const [least, most] = [Math.min(...numbers), Math.max(...numbers.map(Math.abs))];
  const size = Math.abs(value);
  if (!size || (size <= most * FAR && size >= least / FAR)) return 0;
  return least > 0
    ? Math.round(Math.log10(size / Math.sqrt(least * most)))
    : Math.ceil(Math.log10(size / most));
}

/** The scaled sliders' stops. One that still reaches its value stays as it is.
 * @param {Config} config @param {Record<string, string[]>} scaled @param {Texts} numbers */
export function reaching(config, scaled, numbers) {
  const next = { ...scaled };
  for (const [name, text] of Object.entries(numbers)) {
    const { stops, hasUnits } = config.controls[name];
    const value = Number(text);
    if (scaled[name]?.map(Number).includes(value)) continue;
    const isLost = scaled[name] && value && Math.abs(value) < Number(scaled[name].at(-1)) / 1e3;
    if (!hasUnits || !(isLost || decadesOff(scaled[name] ?? stops, value))) continue;
    const factor = 10 ** decadesOff(stops, value);
    next[name] = stops.map((stop) => stop && shortest(Number(stop) * factor));
  }
  return next;
}

/** @param {number} value */
function shortest(value) {
  const rounded = Number(value.toPrecision(10));
  return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}
