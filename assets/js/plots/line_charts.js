// Updating a chart of lines and points during a drag. Plotly.animate leaves the axes and the legend
// alone, and so takes a third of the time of Plotly.react. It cannot draw a map.
/** @import { Loose } from "../types" */
import { isEqual } from "./arrays.js";

const AT_ONCE = {
  mode: "immediate",
  transition: { duration: 0 },
  frame: { duration: 0, redraw: false },
};

/** Makes a chart show `next`, if that differs from `shown` only in its points and their texts.
 * @param {Loose} plot @param {Loose} shown @param {Loose} next @returns {boolean} could it? */
export function updateLines(plot, shown, next) {
  const isLines = next.data.every((/** @type {Loose} */ { type }) => type === "scatter");
  const hasAutorange = Object.values(plot.layout).some((part) => part?.autorange);
  if (!isLines || hasAutorange || !isEqual(fixedPart(shown), fixedPart(next))) return false;
  // Plotly rejects the promise of an update that a newer one has replaced.
  window.Plotly.animate(plot, { data: structuredClone(next.data) }, AT_ONCE).catch(() => {});
  return true;
}

/** Drops an update that still waits for its frame, and would overwrite a full redraw.
 * @param {Loose} plot */
export const cancelLineUpdate = (plot) => window.Plotly.animate(plot, [], AT_ONCE);

/** @param {Loose} figure */
const fixedPart = ({ data, layout }) => ({
  layout,
  traces: data.map((/** @type {Loose} */ trace) => ({
    ...trace,
    x: typeof trace.x,
    y: typeof trace.y,
    text: typeof trace.text,
  })),
});
