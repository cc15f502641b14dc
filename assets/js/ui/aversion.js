// The small plot of risk aversion. All is placed by shares of its size, so it needs no measuring.
/** @import { AversionPlot, Point, State } from "../types" */
import { lineThrough, placeOf, pointsOf } from "../state/curve.js";
import { byId, queryAll, setAttr, setText, setVisible } from "./dom.js";

const SKELETON = `
  <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
    <rect class="window" height="1"/><path class="rules"/><polyline/>
  </svg>
  <div class="ticks" aria-hidden="true"></div>`;

/** @param {number} value */
const brief = (value) => {
  const [size, short] = [Math.abs(value), Number(value.toPrecision(4))];
  return String(size && (size < 1e-3 || size >= 1e5) ? short.toExponential() : short)
    .replace("e+", "e")
    .replaceAll("-", "−");
};

/** @param {HTMLElement} element @param {number[]} place */
function put(element, [x, y]) {
  setAttr(element, "style", `left: ${100 * x}%; bottom: ${100 * y}%`);
}

export function createCurvePlot() {
  const area = byId("aversion-plot");
  area.innerHTML = SKELETON;
  let axes = "";
  return (/** @type {State} */ state) => {
    const plot = state.controls.aversion;
    if (!plot) return;
    const drawn = JSON.stringify([plot.revenue, plot.aversion, plot.window]);
    if (drawn !== axes) showAxes(area, plot);
    axes = drawn;
    const points = pointsOf(state);
    const line = points.length ? lineThrough(plot, points) : plot.line;
    setAttr(
      queryAll("polyline", area)[0],
      "points",
      line.map(([x, y]) => `${x},${1 - y}`).join(" "),
    );
    setAttr(area, "aria-label", described(plot));
    setAttr(area, "data-outdated", state.status.phase === "invalid");
    setAttr(area, "data-editable", points.length > 0);
    showPoints(area, plot, points, state.selectedPoint);
    if (!state.config.isCopy) showTools(plot, points, state.selectedPoint);
  };
}

/** @param {HTMLElement} area @param {AversionPlot} plot */
function showAxes(area, plot) {
  const corner = { revenue: plot.revenue.first, aversion: plot.aversion.first };
  /** @type {(text: string, kind: string, at: Partial<Point>) => HTMLElement} */
  const label = (text, kind, at) => {
    const span = Object.assign(document.createElement("span"), { className: kind });
    setText(span, text);
    put(span, placeOf(plot, { ...corner, ...at }));
    return span;
  };
  const levels = Object.entries(plot.aversion.ticks);
  queryAll(".ticks", area)[0].replaceChildren(
    ...Object.entries(plot.revenue.ticks).map(([text, revenue]) => label(text, "x", { revenue })),
    ...levels.map(([text, aversion]) => label(text, "y", { aversion })),
    label("A", "name y-name", { aversion: plot.aversion.last }),
    label("revenue r", "name x-name", { revenue: plot.revenue.last }),
  );
  const heights = levels.map(([, aversion]) => placeOf(plot, { ...corner, aversion })[1]);
  setAttr(queryAll(".rules", area)[0], "d", heights.map((y) => `M0 ${1 - y}H1`).join(""));
  const [left, right] = plot.window.map((revenue) => placeOf(plot, { ...corner, revenue })[0]);
  setAttr(queryAll(".window", area)[0], "x", left);
  setAttr(queryAll(".window", area)[0], "width", right - left);
}

/** For a screen reader. @param {AversionPlot} plot */
function described({ line, revenue, aversion: { first, last } }) {
  const heights = line.map(([, y]) => y);
  const [start, end, least, most] = [
    ...[heights[0], heights[heights.length - 1]],
    ...[Math.min(...heights), Math.max(...heights)],
  ].map((y) => brief(Number((first * (last / first) ** y).toPrecision(2))));
  if (least === most) return `Risk aversion against revenue: ${least} throughout`;
  const ends = `${start} at ${brief(revenue.first)} and ${end} at ${brief(revenue.last)}`;
  return `Risk aversion against revenue: ${ends}, and always from ${least} to ${most}`;
}

/** Elements are kept, since one may have the focus.
 * @param {HTMLElement} area @param {AversionPlot} plot @param {Point[]} points
 * @param {number} marked */
function showPoints(area, plot, points, marked) {
  const handles = queryAll(".curve-point", area);
  for (const spare of handles.slice(points.length)) spare.remove();
  for (const [n, point] of points.entries()) {
    const handle = handles[n] ?? area.appendChild(document.createElement("div"));
    const attributes = {
      class: n === marked ? "curve-point marked" : "curve-point",
      role: "slider",
      tabindex: 0,
      "aria-label": `Point ${n + 1} of ${points.length}`,
      "aria-describedby": "help-points",
      "aria-valuemin": plot.aversion.first,
      "aria-valuemax": plot.aversion.last,
      "aria-valuenow": point.aversion,
      "aria-valuetext": `Risk aversion ${brief(point.aversion)} at revenue ${brief(point.revenue)}`,
    };
    for (const [name, value] of Object.entries(attributes)) setAttr(handle, name, value);
    put(handle, placeOf(plot, point));
  }
}

/** @param {AversionPlot} plot @param {Point[]} points @param {number} marked */
function showTools({ pointCounts: [fewest, most] }, points, marked) {
  const point = points[marked];
  setVisible(byId("curve-editing"), points.length);
  const readout = point && `r = ${brief(point.revenue)}, A = ${brief(point.aversion)}`;
  setText(byId("point-readout"), readout ?? `${points.length} points`);
  // Not `disabled`, which would drop the focus of the button that was just pressed.
  setAttr(byId("add-point"), "aria-disabled", points.length >= most);
  setAttr(byId("remove-point"), "aria-disabled", !point || points.length <= fewest);
}
