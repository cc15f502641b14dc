// The points of a curve of risk aversion: where they are, and how they may change.
/** @import { AversionPlot, Point, State, Texts } from "../types" */

export const AVERSION_CURVE = "aversions"; // the name of its control
const LADDER = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]; // the aversions that keys step through
const PLAIN_NUMBER = /^-?[\d.]+(e[+-]?\d+)?$/;

/** @param {number} value @param {number} digits */
const rounded = (value, digits = 14) => Number(value.toPrecision(digits));
/** @param {number} value @param {number} least @param {number} most */
const within = (value, least, most) => Math.min(Math.max(value, least), most);

/** @param {Point[]} points @returns {Texts} */
export const textsOf = (points) => ({
  revenues: points.map(({ revenue }) => revenue).join(),
  aversions: points.map(({ aversion }) => aversion).join(),
});

/** Choosing Curve starts from the utility on screen. @param {State} state @param {Texts} changes */
export function withFirstPoints({ settings, controls }, changes) {
  const points = controls.aversion?.points ?? [];
  const starts = changes.kind === "curve" && settings.form.kind !== "curve" && points.length;
  return starts ? { kind: "curve", ...textsOf(points), ...changes } : changes;
}

/** The settings' own, so that a point never trails the hand. What was typed in another way, or is
 * no curve, is left to the server to read. @param {State} state @returns {Point[]} */
export function pointsOf({ settings: { form }, controls, config }) {
  if (form.kind !== "curve" || !controls.aversion || config.isCopy) return [];
  const [revenues, aversions] = [form.revenues, form.aversions].map((list) =>
    list.split(",").map((text) => (PLAIN_NUMBER.test(text) ? Number(text) : Number.NaN)),
  );
  const isCurve =
    revenues.length > 1 &&
    revenues.length === aversions.length &&
    revenues.every((revenue, n) => revenue > (revenues[n - 1] ?? -Infinity) && aversions[n] > 0);
  if (!isCurve) return controls.aversion.points;
  return revenues.map((revenue, n) => ({ revenue, aversion: aversions[n] }));
}

/** Where a point lies, as shares of the plot's width and height.
 * @param {AversionPlot} plot @param {Point} point */
export const placeOf = ({ revenue: across, aversion: up }, { revenue, aversion }) => [
  within((revenue - across.first) / (across.last - across.first), 0, 1),
  within(Math.log(aversion / up.first) / Math.log(up.last / up.first), 0, 1),
];

/** @param {AversionPlot} plot @param {number[]} place @returns {Point} */
const exactlyAt = ({ revenue: across, aversion: up }, [x, y]) => ({
  revenue: across.first + x * (across.last - across.first),
  aversion: up.first * (up.last / up.first) ** y,
});

/** The last usable plot stays, so that a typed mistake can be dragged away. And while a point is
 * held the axes stay, though an outer point would take them along.
 * @param {State} state @param {AversionPlot | null | undefined} sent */
export function plotAfter({ controls: { aversion: shown }, drag }, sent) {
  if (!sent || !shown || drag?.name !== AVERSION_CURVE) return sent ?? shown;
  const line = sent.line.map((place) => placeOf(shown, exactlyAt(sent, place)));
  return { ...shown, points: sent.points, line };
}

/** The round point nearest to a place. @param {AversionPlot} plot @param {number[]} place
 * @returns {Point} */
export function pointAt(plot, [x, y]) {
  const { revenue, aversion } = exactlyAt(plot, [x, within(y, 0, 1)]);
  const round = rounded(Math.round(revenue / plot.revenueStep) * plot.revenueStep);
  return {
    revenue: within(round, plot.revenue.first, plot.revenue.last),
    aversion: rounded(aversion, 2),
  };
}

/** A point stops short of its neighbours.
 * @param {AversionPlot} plot @param {Point[]} points @param {number} index @param {Point} target */
export function moved({ revenueStep }, points, index, target) {
  const [before, after] = [points[index - 1], points[index + 1]];
  const own = points[index].revenue;
  const least = before ? Math.min(own, rounded(before.revenue + revenueStep)) : -Infinity;
  const most = after ? Math.max(own, rounded(after.revenue - revenueStep)) : Infinity;
  const point = { ...target, revenue: within(target.revenue, least, most) };
  return points.map((each, n) => (n === index ? point : each));
}

/** One step of an arrow key. `right` and `up` are −1, 0 or 1.
 * @param {AversionPlot} plot @param {Point} point @param {number[]} direction @returns {Point} */
export function nudged(plot, { revenue, aversion }, [right, up]) {
  const steps = Math.round(revenue / plot.revenueStep) + right;
  const next = right ? rounded(steps * plot.revenueStep) : revenue;
  const decade = Math.floor(Math.log10(aversion));
  const rungs = [-1, 0, 1].flatMap((n) => LADDER.map((rung) => Number(`${rung}e${decade + n}`)));
  const further = rungs.filter((rung) => up * (rung - aversion) > 0);
  const rung = further.at(up > 0 ? 0 : -1) ?? aversion;
  return {
    revenue: within(next, plot.revenue.first, plot.revenue.last),
    aversion: within(rung, plot.aversion.first, plot.aversion.last),
  };
}

/** With one more, which replaces any at the same revenue. @param {Point[]} points
 * @param {Point} point */
export const added = (points, point) =>
  [...points.filter(({ revenue }) => revenue !== point.revenue), point].sort(
    (one, other) => one.revenue - other.revenue,
  );

/** Halfway to the next point, or from the last to the one before.
 * @param {AversionPlot} plot @param {Point[]} points @param {number} index @returns {Point} */
export function beside({ revenueStep }, points, index) {
  const [left, right] = points.slice(Math.min(index, points.length - 2));
  const middle = (left.revenue + right.revenue) / 2;
  const isRoomy = right.revenue - left.revenue > 1.5 * revenueStep;
  return {
    revenue: rounded(isRoomy ? Math.round(middle / revenueStep) * revenueStep : middle),
    aversion: rounded(Math.sqrt(left.aversion * right.aversion), 3),
  };
}

/** The server's line, bent through points that have moved since it was drawn.
 * @param {AversionPlot} plot @param {Point[]} points */
export function lineThrough(plot, points) {
  if (points.length !== plot.points.length) return plot.line;
  const [was, now] = [plot.points, points].map((each) => each.map((one) => placeOf(plot, one)));
  const bent = plot.line.map(([x, y]) => {
    const right = within(was.filter(([start]) => start < x).length, 1, was.length - 1);
    const share = within((x - was[right - 1][0]) / (was[right][0] - was[right - 1][0]) || 0, 0, 1);
    /** @param {number} axis @param {number} weight */
    const shift = (axis, weight) =>
      (1 - weight) * (now[right - 1][axis] - was[right - 1][axis]) +
      weight * (now[right][axis] - was[right][axis]);
    return [within(x + shift(0, share), 0, 1), y + shift(1, share ** 2 * (3 - 2 * share))];
  });
  return [[0, bent[0][1]], ...bent, [1, bent[bent.length - 1][1]]];
}
