import assert from "node:assert/strict";
import { test } from "node:test";
import {
  beside,
  lineThrough,
  moved,
  nudged,
  placeOf,
  plotAfter,
  pointAt,
  pointsOf,
  withFirstPoints,
} from "../../assets/js/state/curve.js";

const point = (revenue, aversion) => ({ revenue, aversion });
const POINTS = [point(-1e5, 2e-6), point(0, 2e-6), point(1, 2e-6), point(2e5, 2e-6)];
const PLOT = {
  revenue: { first: -2e5, last: 2e5 },
  aversion: { first: 1e-6, last: 5e-5 },
  revenueStep: 1e4,
  points: POINTS,
};
PLOT.line = [point(-2e5, 2e-6), ...POINTS].map((each) => placeOf(PLOT, each));
const stateOf = (form) => ({ config: {}, settings: { form }, controls: { aversion: PLOT } });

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
  assert.deepEqual(moved(PLOT, POINTS, 1, point(1e5, 1e-5))[1], point(0, 1e-5));
  assert.deepEqual(moved(PLOT, POINTS, 1, point(-2e5, 1e-5))[1], point(-9e4, 1e-5));
  const between = [0, 1, 2, 3].map((index) => beside(PLOT, POINTS, index).revenue);
  assert.deepEqual(between, [-5e4, 0.5, 1e5, 1e5]);
});

test("the line goes through a point that the server has yet to hear of", () => {
  const target = point(-1.5e5, 1e-5);
  const line = lineThrough(PLOT, moved(PLOT, POINTS, 0, target));
  const [x, y] = placeOf(PLOT, target);
  assert.ok(line.some((place) => Math.hypot(place[0] - x, place[1] - y) < 1e-12));
  assert.ok(Math.abs(line[0][1] - y) < 1e-12);
});

test("the axes hold still while a point is held, and only then", () => {
  const sent = { ...PLOT, revenue: { first: 0, last: 2e5 }, line: [[0.5, 1]], points: [] };
  const held = plotAfter({ ...stateOf({}), drag: { name: "aversions" } }, sent);
  assert.deepEqual(held, { ...PLOT, line: [[0.75, 1]], points: [] });
  assert.equal(plotAfter(stateOf({}), sent), sent);
  assert.equal(plotAfter(stateOf({}), null), PLOT);
});

test("only plain lists that make a curve are read without the server", () => {
  const read = (revenues, aversions) => pointsOf(stateOf({ kind: "curve", revenues, aversions }));
  assert.deepEqual(read("-1,2e-7", "1e+3,0.5"), [point(-1, 1000), point(2e-7, 0.5)]);
  for (const revenues of ["0,5; 2,5", ",1", "1,1", "0,0x10", "0,1,2"]) {
    assert.equal(read(revenues, "1,1"), POINTS);
  }
});

test("choosing Curve takes the points on screen, but choosing it again changes nothing", () => {
  const choose = (kind) => withFirstPoints(stateOf({ kind }), { kind: "curve" });
  assert.equal(choose("mixture").revenues, "-100000,0,1,200000");
  assert.deepEqual(choose("curve"), { kind: "curve" });
});
