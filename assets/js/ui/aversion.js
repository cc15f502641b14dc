// The small plot of risk aversion. All is placed by shares of its size, so it needs no measuring.
/** @import { AversionPlot, Point, State } from "../types" */
import { lineThrough, placeOf, pointsOf } from "../state/curve.js";
import { all, byId, mark, reveal, write } from "./dom.js";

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
  mark(element, "style", `left: ${100 * x}%; bottom: ${100 * y}%`);
}

export function aversionView() {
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
    mark(all("polyline", area)[0], "points", line.map(([x, y]) => `${x},${1 - y}`).join(" "));
    mark(area, "aria-label", described(plot));
    mark(area, "data-outdated", state.status.phase === "invalid");
    mark(area, "data-editable", points.length > 0);
    showPoints(area, plot, points, state.point);
    if (!state.config.isCopy) showTools(plot, points, state.point);
  };
}

/** @param {HTMLElement} area @param {AversionPlot} plot */
function showAxes(area, plot) {
  const corner = { revenue: plot.revenue.first, aversion: plot.aversion.first };
  /** @type {(text: string, kind: string, at: Partial<Point>) => HTMLElement} */
  const label = (text, kind, at) => {
    const span = Object.assign(document.createElement("span"), { className: kind });
    write(span, text);
    put(span, placeOf(plot, { ...corner, ...at }));
    return span;
  };
  const levels = Object.entries(plot.aversion.ticks);
  all(".ticks", area)[0].replaceChildren(
    ...Object.entries(plot.revenue.ticks).map(([text, revenue]) => label(text, "x", { revenue })),
    ...levels.map(([text, aversion]) => label(text, "y", { aversion })),
    label("A", "name y-name", { aversion: plot.aversion.last }),
    label("revenue r", "name x-name", { revenue: plot.revenue.last }),
  );
  const heights = levels.map(([, aversion]) => placeOf(plot, { ...corner, aversion })[1]);
  mark(all(".rules", area)[0], "d", heights.map((y) => `M0 ${1 - y}H1`).join(""));
  const [left, right] = plot.window.map((revenue) => placeOf(plot, { ...corner, revenue })[0]);
  mark(all(".window", area)[0], "x", left);
  mark(all(".window", area)[0], "width", right - left);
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
  const handles = all(".curve-point", area);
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
    for (const [name, value] of Object.entries(attributes)) mark(handle, name, value);
    put(handle, placeOf(plot, point));
  }
}

/** @param {AversionPlot} plot @param {Point[]} points @param {number} marked */
function showTools({ pointCounts: [fewest, most] }, points, marked) {
  const point = points[marked];
  reveal(byId("curve-editing"), points.length);
  const readout = point && `r = ${brief(point.revenue)}, A = ${brief(point.aversion)}`;
  write(byId("point-readout"), readout ?? `${points.length} points`);
  // Not `disabled`, which would drop the focus of the button that was just pressed.
  mark(byId("add-point"), "aria-disabled", points.length >= most);
  mark(byId("remove-point"), "aria-disabled", !point || points.length <= fewest);
}
