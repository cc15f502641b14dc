// The small plots of risk aversion and of marginal cost. Everything is placed in percentages, so
// nothing has to be measured.
/** @import { Curve, CurvePlot, Point, State } from "../types" */
import { CURVES, lineOf, placeOf, pointsOf, valueAt } from "../state/curve.js";
import { query, queryAll, setAttr, setText, setVisible } from "./dom.js";

const SKELETON = `
  <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
    <rect class="window" height="1"/><path class="rules"/><polyline/>
  </svg>
  <div class="ticks" aria-hidden="true"></div>`;

/** @param {number} value */
function brief(value) {
  const [size, short] = [Math.abs(value), Number(value.toPrecision(4))];
  return String(size && (size < 1e-3 || size >= 1e5) ? short.toExponential() : short)
    .replace("e+", "e")
    .replaceAll("-", "−");
}

/** @param {HTMLElement} element @param {number[]} place */
function position(element, [x, y]) {
  setAttr(element, "style", `left: ${100 * x}%; bottom: ${100 * y}%`);
}

/** @returns {(state: State) => void} */
export function createCurvePlots() {
  const plots = queryAll("[data-curve]").map(createCurvePlot);
  return (state) => {
    for (const show of plots) show(state);
  };
}

/** @param {HTMLElement} control */
function createCurvePlot(control) {
  const name = control.dataset.curve ?? "";
  const [curve, area] = [CURVES[name], query(".curve-plot", control)];
  area.innerHTML = SKELETON;
  let shownAxes = "";
  return (/** @type {State} */ state) => {
    const plot = state.controls.curves[name];
    if (!plot) return;
    const axes = JSON.stringify([plot.x, plot.y, plot.window]);
    if (axes !== shownAxes) showAxes(area, curve, plot);
    shownAxes = axes;
    const [points, selected] = [pointsOf(state, name), state.selectedPoints[name] ?? -1];
    const line = lineOf(curve, plot, points).map(([x, y]) => `${x},${1 - y}`);
    setAttr(query("polyline", area), "points", line.join(" "));
    setAttr(area, "aria-label", description(curve, plot));
    setAttr(area, "data-outdated", state.status.phase === "invalid");
    setAttr(area, "data-editable", points.length > 0);
    showPoints(area, curve, plot, points, selected);
    if (!state.config.isCopy) showTools(control, curve, plot, points, selected);
  };
}

/** @param {HTMLElement} area @param {Curve} curve @param {CurvePlot} plot */
function showAxes(area, curve, plot) {
  const place = (/** @type {Partial<Point>} */ point) =>
    placeOf(plot, { x: plot.x.first, y: plot.y.first, ...point });
  /** @param {string} text @param {string} className @param {Partial<Point>} point */
  function label(text, className, point) {
    const span = Object.assign(document.createElement("span"), { className, textContent: text });
    position(span, place(point));
    return span;
  }
  query(".ticks", area).replaceChildren(
    ...Object.entries(plot.x.ticks).map(([text, x]) => label(text, "x", { x })),
    ...Object.entries(plot.y.ticks).map(([text, y]) => label(text, "y", { y })),
    label(`${curve.y.words.toLowerCase()} ${curve.y.symbol}`, "y-name", { y: plot.y.last }),
    label(`${curve.x.words} ${curve.x.symbol}`, "x-name", { x: plot.x.last }),
  );
  const rules = Object.values(plot.y.ticks).map((y) => `M0 ${1 - place({ y })[1]}H1`);
  if (curve.rises) rules.push(`M${place({ x: 0 })[0]} 0V1`);
  setAttr(query(".rules", area), "d", rules.join(""));
  const [left, right] = plot.window.map((x) => place({ x })[0]);
  setAttr(query(".window", area), "x", left);
  setAttr(query(".window", area), "width", right - left);
}

/** The plot in words, for a screen reader. @param {Curve} curve @param {CurvePlot} plot */
function description(curve, { x, y, line, points }) {
  const subject = `${curve.y.words} against ${curve.x.words}`;
  if (curve.rises) {
    const values = points.map((point) => `${brief(point.y)} at ${brief(point.x)}`);
    return `${subject}: ${values.join(", ")}`;
  }
  const heights = line.map(([, share]) => Number(valueAt(y, share).toPrecision(2)));
  const [least, most] = [Math.min(...heights), Math.max(...heights)].map(brief);
  if (least === most) return `${subject}: ${least} throughout`;
  const [start, end] = [heights[0], heights[heights.length - 1]].map(brief);
  const ends = `${start} at ${brief(x.first)} and ${end} at ${brief(x.last)}`;
  return `${subject}: ${ends}, and always from ${least} to ${most}`;
}

/** Places a handle on each point. Handles are reused, since one of them may have the focus.
 * @param {HTMLElement} area @param {Curve} curve @param {CurvePlot} plot @param {Point[]} points
 * @param {number} selected */
function showPoints(area, curve, plot, points, selected) {
  const handles = queryAll(".curve-point", area);
  for (const spare of handles.slice(points.length)) spare.remove();
  for (const [n, { x, y }] of points.entries()) {
    const handle = handles[n] ?? area.appendChild(document.createElement("div"));
    const attributes = {
      class: n === selected ? "curve-point selected" : "curve-point",
      role: "slider",
      tabindex: 0,
      "aria-label": `Point ${n + 1} of ${points.length}`,
      "aria-describedby": `instructions-${curve.y.list}`,
      "aria-valuemin": plot.y.first,
      "aria-valuemax": plot.y.last,
      "aria-valuenow": y,
      "aria-valuetext": `${curve.y.words} ${brief(y)} at ${curve.x.words} ${brief(x)}`,
    };
    for (const [name, value] of Object.entries(attributes)) setAttr(handle, name, value);
    position(handle, placeOf(plot, { x, y }));
  }
}

/** @param {HTMLElement} control @param {Curve} curve @param {CurvePlot} plot
 * @param {Point[]} points @param {number} selected */
function showTools(control, { x, y }, { pointCounts: [fewest, most] }, points, selected) {
  const point = points[selected];
  setVisible(query(".curve-editing", control), points.length);
  const readout = point && `${x.symbol} = ${brief(point.x)}, ${y.symbol} = ${brief(point.y)}`;
  const count = `${points.length} point${points.length === 1 ? "" : "s"}`;
  setText(query(".point-readout", control), readout ?? count);
  // Not `disabled`, which would take the focus from the button that was just pressed.
  setAttr(query(".add-point", control), "aria-disabled", points.length >= most);
  setAttr(query(".remove-point", control), "aria-disabled", !point || points.length <= fewest);
}
