// The points of a curve that the user draws: where they are, and how they may change.
// A point is in the curve's own units. A place is [x, y] as shares of the plot's width and height.
/** @import { Curve, CurvePlot, PlotAxis, Point, State, Texts } from "../types" */

/** The curves, by the name of their control. @type {Record<string, Curve>} */
export const CURVES = {
  aversions: {
    x: { list: "revenues", words: "revenue", symbol: "r" },
    y: { list: "aversions", words: "Risk aversion", symbol: "A" },
    isChosen: (form) => form.kind === "curve",
    rises: false,
  },
  marginal_costs: {
    x: { list: "rates", words: "selling rate", symbol: "ξ" },
    y: { list: "marginal_costs", words: "Marginal cost", symbol: "f′" },
    isChosen: (form) => Boolean(form.rates),
    rises: true,
  },
};

const ORIGIN = { x: 0, y: 0 };
const LADDER = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]; // what keys step through on a logarithmic axis
const PLAIN_NUMBER = /^-?[\d.]+(e[+-]?\d+)?$/;
const MAX_SLACK = 5; // an axis is refitted once it is this many times longer than it need be

/** @param {number} value @param {number} digits */
const rounded = (value, digits = 14) => Number(value.toPrecision(digits));
/** @param {number} value @param {number} least @param {number} most */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
/** @param {Point[]} points */
const sorted = (points) => [...points].sort((one, other) => one.x - other.x);

/** The control that edits a parameter. A curve's two lists share one. @param {string} name */
export const controlOf = (name) =>
  Object.keys(CURVES).find((control) => CURVES[control].x.list === name) ?? name;

/** @param {Curve} curve @param {Point[]} points @returns {Texts} */
export const textsOf = (curve, points) => ({
  [curve.x.list]: points.map(({ x }) => x).join(),
  [curve.y.list]: points.map(({ y }) => y).join(),
});

/** Choosing the utility Curve starts from the utility on screen.
 * @param {State} state @param {Texts} changes */
export function withFirstPoints({ settings, controls }, changes) {
  const points = controls.curves.aversions?.points ?? [];
  const starts = changes.kind === "curve" && settings.form.kind !== "curve" && points.length;
  return starts ? { kind: "curve", ...textsOf(CURVES.aversions, points), ...changes } : changes;
}

/** The points that can be dragged. They are read from the settings, so that they keep up with the
 * pointer. If the lists are not plain or make no curve, the server's last points are used.
 * @param {State} state @param {string} name @returns {Point[]} */
export function pointsOf({ settings: { form }, controls, config }, name) {
  const [curve, plot] = [CURVES[name], controls.curves[name]];
  if (!curve.isChosen(form) || !plot || config.isCopy) return [];
  const [xs, ys] = [curve.x, curve.y].map(({ list }) =>
    form[list].split(",").map((text) => (PLAIN_NUMBER.test(text) ? Number(text) : Number.NaN)),
  );
  const isInOrder = (/** @type {number[]} */ list) =>
    list.every((value, n) => value > (list[n - 1] ?? -Infinity));
  const hasValidHeights = curve.rises
    ? isInOrder(ys) && ys.every((y, n) => y * xs[n] > 0)
    : ys.every((y) => y > 0);
  const hasValidLengths = xs.length >= plot.pointCounts[0] && xs.length === ys.length;
  if (!hasValidLengths || !isInOrder(xs) || !hasValidHeights) return plot.points;
  return xs.map((x, n) => ({ x, y: ys[n] }));
}

// An axis with no `step` is logarithmic.

/** @param {PlotAxis} axis @param {number} value */
const shareOf = ({ first, last, step }, value) =>
  step ? (value - first) / (last - first) : Math.log(value / first) / Math.log(last / first);

/** @param {PlotAxis} axis @param {number} share */
export const valueAt = ({ first, last, step }, share) =>
  step ? first + share * (last - first) : first * (last / first) ** share;

/** The nearest round value on the axis. @param {PlotAxis} axis @param {number} value */
function snapped({ first, last, step }, value) {
  return clamp(step ? rounded(Math.round(value / step) * step) : rounded(value, 2), first, last);
}

/** The next round value up (1) or down (−1).
 * @param {PlotAxis} axis @param {number} value @param {number} direction */
function nextValue(axis, value, direction) {
  if (!direction) return clamp(value, axis.first, axis.last);
  if (axis.step) return snapped(axis, value + direction * axis.step);
  const decade = Math.floor(Math.log10(value));
  const rungs = [-1, 0, 1].flatMap((n) => LADDER.map((rung) => Number(`${rung}e${decade + n}`)));
  const further = rungs.filter((rung) => direction * (rung - value) > 0);
  return clamp(further.at(direction > 0 ? 0 : -1) ?? value, axis.first, axis.last);
}

/** @param {CurvePlot} plot @param {Point} point */
export const placeOf = (plot, { x, y }) => [
  clamp(shareOf(plot.x, x), 0, 1),
  clamp(shareOf(plot.y, y), 0, 1),
];

/** The round point nearest to a place. @param {CurvePlot} plot @param {number[]} place
 * @returns {Point} */
export const pointAt = (plot, [x, y]) => ({
  x: snapped(plot.x, valueAt(plot.x, x)),
  y: snapped(plot.y, valueAt(plot.y, clamp(y, 0, 1))),
});

/** One step of an arrow key. `right` and `up` are −1, 0 or 1.
 * @param {CurvePlot} plot @param {Point} point @param {number[]} direction @returns {Point} */
export const nudged = (plot, { x, y }, [right, up]) => ({
  x: nextValue(plot.x, x, right),
  y: nextValue(plot.y, y, up),
});

/** The plots after a reply. A reply to invalid input has none. Then the last ones are kept, so that a
 * typing mistake can be corrected by dragging.
 * @param {State} state @param {Record<string, CurvePlot>} sent @param {boolean} isLoad */
export function plotsAfter({ controls: { curves }, drag }, sent, isLoad) {
  if (!Object.keys(sent).length) return curves;
  const next = { ...sent };
  for (const [name, plot] of Object.entries(sent)) {
    const shown = curves[name];
    if (shown && drag?.name === name) next[name] = onAxesOf(shown, plot);
    else if (shown && !isLoad && CURVES[name].rises) {
      next[name] = { ...plot, x: steadyAxis(shown, plot, "x"), y: steadyAxis(shown, plot, "y") };
    }
  }
  return next;
}

/** The axes hold still while a point is dragged. @param {CurvePlot} shown @param {CurvePlot} sent */
function onAxesOf(shown, sent) {
  const line = sent.line.map(([x, y]) =>
    placeOf(shown, { x: valueAt(sent.x, x), y: valueAt(sent.y, y) }),
  );
  return { ...shown, points: sent.points, line };
}

/** The server fits a rising curve's axes to its points. The axis on screen stays in their place
 * until a point reaches its end, so that points do not jump when one is released.
 * @param {CurvePlot} shown @param {CurvePlot} sent @param {"x" | "y"} key */
function steadyAxis(shown, sent, key) {
  const { last } = shown[key];
  const fits = sent.points.every((point) => Math.abs(point[key]) < last);
  return fits && last <= MAX_SLACK * sent[key].last ? shown[key] : sent[key];
}

/** The points before and after this x. A rising curve also has the origin, which cannot be moved.
 * @param {Curve} curve @param {Point[]} points @param {number} x
 * @returns {(Point | undefined)[]} */
function neighbours(curve, points, x) {
  const all = curve.rises ? sorted([...points, ORIGIN]) : points;
  return [all.filter((point) => point.x < x).at(-1), all.find((point) => point.x > x)];
}

/** Move a point towards a target. It stops one step short of its neighbours: sideways, and on a
 * rising curve also up and down, which keeps the cost convex.
 * @param {Curve} curve @param {CurvePlot} plot @param {Point[]} points @param {number} index
 * @param {Point} target */
export function moved(curve, plot, points, index, target) {
  const own = points[index];
  const [before, after] = neighbours(curve, points, own.x);
  /** @param {"x" | "y"} key */
  function limited(key) {
    const step = plot[key].step ?? 0;
    const least = before ? Math.min(own[key], rounded(before[key] + step)) : -Infinity;
    const most = after ? Math.max(own[key], rounded(after[key] - step)) : Infinity;
    return clamp(target[key], least, most);
  }
  const point = { x: limited("x"), y: curve.rises ? limited("y") : target.y };
  return points.map((each, n) => (n === index ? point : each));
}

/** Add a point, which replaces any at the same x. On a rising curve its height is kept between its
 * neighbours', and nothing is added at x = 0.
 * @param {Curve} curve @param {CurvePlot} plot @param {Point[]} points @param {Point} point */
export function added(curve, plot, points, { x, y }) {
  const others = points.filter((point) => point.x !== x);
  if (!curve.rises) return sorted([...others, { x, y }]);
  if (!x) return points;
  const [before, after] = neighbours(curve, others, x);
  const [below, above] = [before?.y ?? -Infinity, after?.y ?? Infinity];
  const margin = Math.min(plot.y.step ?? 0, (above - below) / 2);
  return sorted([...others, { x, y: rounded(clamp(y, below + margin, above - margin)) }]);
}

/** A new point halfway to the next one, or from the last to the one before.
 * @param {Curve} curve @param {CurvePlot} plot @param {Point[]} points @param {number} index
 * @returns {Point} */
export function beside(curve, plot, points, index) {
  const own = points[Math.min(index, points.length - 1)];
  const [before, after] = neighbours(curve, points, own.x);
  const other = after ?? before ?? own;
  const middle = (own.x + other.x) / 2;
  if (curve.rises) return { x: rounded(middle), y: rounded((own.y + other.y) / 2) };
  const isRoomy = Math.abs(other.x - own.x) > 1.5 * (plot.x.step ?? 0);
  return {
    x: isRoomy ? snapped(plot.x, middle) : rounded(middle),
    y: rounded(Math.sqrt(own.y * other.y), 3),
  };
}

/** The places along a curve's line. `points` is empty if they cannot be dragged.
 * @param {Curve} curve @param {CurvePlot} plot @param {Point[]} points */
export function lineOf(curve, plot, points) {
  if (curve.rises) return brokenLine(plot, points.length ? points : plot.points);
  return points.length && points.length === plot.points.length ? bentLine(plot, points) : plot.line;
}

/** Straight pieces through the origin and the points, continued to the edges of the plot. Points
 * on one side only are mirrored, as the solver does.
 * @param {CurvePlot} plot @param {Point[]} points */
function brokenLine(plot, points) {
  const isOneSided = points.every(({ x }) => x * points[0].x > 0);
  const mirrored = isOneSided ? points.map(({ x, y }) => ({ x: -x, y: -y })) : [];
  const places = sorted([...points, ...mirrored, ORIGIN]).map((point) => placeOf(plot, point));
  /** @param {number[]} inner @param {number[]} outer @param {number} edge 0 or 1 */
  function continued([innerX, innerY], [x, y], edge) {
    const reach = Math.min((edge - x) / (x - innerX), (edge - y) / (y - innerY));
    return Number.isFinite(reach) ? [x + reach * (x - innerX), y + reach * (y - innerY)] : [x, y];
  }
  const [lastButOne, last] = places.slice(-2);
  return [continued(places[1], places[0], 0), ...places, continued(lastButOne, last, 1)];
}

/** The server's smooth line, bent through points that have moved since it was drawn.
 * @param {CurvePlot} plot @param {Point[]} points */
function bentLine(plot, points) {
  const [was, now] = [plot.points, points].map((each) => each.map((one) => placeOf(plot, one)));
  const bent = plot.line.map(([x, y]) => {
    const right = clamp(was.filter(([start]) => start < x).length, 1, was.length - 1);
    const share = clamp((x - was[right - 1][0]) / (was[right][0] - was[right - 1][0]) || 0, 0, 1);
    /** @param {number} axis @param {number} weight */
    const shift = (axis, weight) =>
      (1 - weight) * (now[right - 1][axis] - was[right - 1][axis]) +
      weight * (now[right][axis] - was[right][axis]);
    return [clamp(x + shift(0, share), 0, 1), y + shift(1, share ** 2 * (3 - 2 * share))];
  });
  return [[0, bent[0][1]], ...bent, [1, bent[bent.length - 1][1]]];
}
