import assert from "node:assert/strict";
import { test } from "node:test";
import {
  added,
  beside,
  CURVES,
  lineOf,
  moved,
  nudged,
  placeOf,
  plotsAfter,
  pointAt,
  pointsOf,
  withFirstPoints,
} from "../../assets/js/state/curve.js";

const point = (x, y) => ({ x, y });
const { aversions: AVERSION, marginal_costs: COST } = CURVES;
const POINTS = [point(-1e5, 2e-6), point(0, 2e-6), point(1, 2e-6), point(2e5, 2e-6)];
const PLOT = {
  x: { first: -2e5, last: 2e5, step: 1e4 },
  y: { first: 1e-6, last: 5e-5, step: null },
  points: POINTS,
  pointCounts: [2, 64],
};
PLOT.line = [point(-2e5, 2e-6), ...POINTS].map((each) => placeOf(PLOT, each));
const COSTS = [point(-1, -1), point(0.5, 0.5), point(1, 1)];
const COST_PLOT = {
  x: { first: -2, last: 2, step: 0.1 },
  y: { first: -4, last: 4, step: 0.1 },
  points: COSTS,
  pointCounts: [1, 64],
  line: [],
};
const stateOf = (form) => ({
  config: {},
  settings: { form },
  controls: { curves: { aversions: PLOT, marginal_costs: COST_PLOT } },
});

test("a place gives a round point on the plot, in any units", () => {
  assert.deepEqual(pointAt(PLOT, placeOf(PLOT, point(-71234, 3.33e-6))), point(-7e4, 3.3e-6));
  assert.deepEqual(pointAt(PLOT, [7, -7]), point(2e5, 1e-6));
});

test("keys step through round values, and come back the same way", () => {
  const raised = nudged(PLOT, point(123, 8e-6), [0, 1]);
  assert.deepEqual(raised, point(123, 1e-5));
  assert.deepEqual(nudged(PLOT, raised, [0, -1]), point(123, 8e-6));
  assert.deepEqual(nudged(PLOT, point(123, 3.3e-6), [-1, 0]), point(-1e4, 3.3e-6));
  assert.deepEqual(nudged(PLOT, point(2e5, 5e-5), [1, 1]), point(2e5, 5e-5));
});

test("points stay in order, even where they are closer than a step", () => {
  assert.deepEqual(moved(AVERSION, PLOT, POINTS, 1, point(1e5, 1e-5))[1], point(0, 1e-5));
  assert.deepEqual(moved(AVERSION, PLOT, POINTS, 1, point(-2e5, 1e-5))[1], point(-9e4, 1e-5));
  const between = [0, 1, 2, 3].map((index) => beside(AVERSION, PLOT, POINTS, index).x);
  assert.deepEqual(between, [-5e4, 0.5, 1e5, 1e5]);
});

test("the line goes through a point that has moved since the server drew it", () => {
  const target = point(-1.5e5, 1e-5);
  const line = lineOf(AVERSION, PLOT, moved(AVERSION, PLOT, POINTS, 0, target));
  const [x, y] = placeOf(PLOT, target);
  assert.ok(line.some((place) => Math.hypot(place[0] - x, place[1] - y) < 1e-12));
  assert.ok(Math.abs(line[0][1] - y) < 1e-12);
});

test("the axes of risk aversion hold still while a point is held, and only then", () => {
  const sent = { ...PLOT, x: { ...PLOT.x, first: 0 }, line: [[0.5, 1]], points: [] };
  const after = (state, plots) => plotsAfter(state, plots, false).aversions;
  const held = after({ ...stateOf({}), drag: { name: "aversions" } }, { aversions: sent });
  assert.deepEqual(held, { ...PLOT, line: [[0.75, 1]], points: [] });
  assert.equal(after(stateOf({}), { aversions: sent }), sent);
  assert.equal(after(stateOf({}), {}), PLOT);
});

test("an axis of cost stays until a point reaches its end, or a scenario is loaded", () => {
  const [x, y] = [
    { ...COST_PLOT.x, first: -1.2, last: 1.2 },
    { ...COST_PLOT.y, first: -8, last: 8 },
  ];
  function ends(top, isLoad) {
    const sent = { ...COST_PLOT, x, y, points: [point(1, top)] };
    const plot = plotsAfter(stateOf({}), { marginal_costs: sent }, isLoad).marginal_costs;
    return [plot.x.last, plot.y.last];
  }
  assert.deepEqual(ends(3.9, false), [2, 4]);
  assert.deepEqual(ends(4, false), [2, 8]);
  assert.deepEqual(ends(3.9, true), [1.2, 8]);
});

test("only plain lists that make a curve are read without the server", () => {
  const read = (revenues, aversions) =>
    pointsOf(stateOf({ kind: "curve", revenues, aversions }), "aversions");
  assert.deepEqual(read("-1,2e-7", "1e+3,0.5"), [point(-1, 1000), point(2e-7, 0.5)]);
  for (const revenues of ["0,5; 2,5", ",1", "1,1", "0,0x10", "0,1,2"]) {
    assert.equal(read(revenues, "1,1"), POINTS);
  }
  for (const costs of ["2,1", "-1,1", "1"]) {
    const state = stateOf({ rates: "1,2", marginal_costs: costs });
    assert.equal(pointsOf(state, "marginal_costs"), COSTS);
  }
});

test("choosing Curve takes the points on screen, but choosing it again changes nothing", () => {
  const choose = (kind) => withFirstPoints(stateOf({ kind }), { kind: "curve" });
  assert.equal(choose("mixture").revenues, "-100000,0,1,200000");
  assert.deepEqual(choose("curve"), { kind: "curve" });
});

test("a cost stays convex through any edits", () => {
  let [points, seed] = [COSTS, 1];
  function random() {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  }
  for (let n = 0; n < 3000; n++) {
    const index = Math.floor(random() * points.length);
    const target = pointAt(COST_PLOT, [1.2 * random() - 0.1, 1.2 * random() - 0.1]);
    const edits = [
      () => moved(COST, COST_PLOT, points, index, target),
      () => added(COST, COST_PLOT, points, target),
      () => added(COST, COST_PLOT, points, beside(COST, COST_PLOT, points, index)),
      () => points.slice(index, index + 6),
    ];
    points = edits[Math.floor(random() * edits.length)]();
    for (const [k, { x, y }] of points.entries()) {
      const rises = !k || (x > points[k - 1].x && y > points[k - 1].y);
      assert.ok(rises && x * y > 0, JSON.stringify(points));
    }
  }
});

test("a cost's line goes through the origin, is mirrored if one-sided, and ends at the edge", () => {
  assert.deepEqual(lineOf(COST, COST_PLOT, [point(0.5, 2)]), [
    [0.25, 0],
    [0.375, 0.25],
    [0.5, 0.5],
    [0.625, 0.75],
    [0.75, 1],
  ]);
});
