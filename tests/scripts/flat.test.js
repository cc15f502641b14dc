import assert from "node:assert/strict";
import { test } from "node:test";
import { flattened } from "../../assets/js/live_copy/flat.js";

test("a copy's surface keeps each hover text on its own node as a map", () => {
  const text = [
    ["x0 y0", "x0 y1", "x0 y2"],
    ["x1 y0", "x1 y1", "x1 y2"],
  ];
  const layout = { scene: { xaxis: {}, yaxis: {}, zaxis: { title: {} } } };
  const figure = { data: [{ type: "surface", text }], layout };
  /** @type {import("../../assets/js/types").Loose} */
  const reply = { content: { panels: { w: { figure } } } };
  assert.deepEqual(flattened(reply).content?.panels.w.figure?.data[0].text, [
    ["x0 y0", "x1 y0"],
    ["x0 y1", "x1 y1"],
    ["x0 y2", "x1 y2"],
  ]);
});

test("the true solution's mesh becomes contours, beside the scheme's at the same levels", () => {
  const layout = { scene: { xaxis: {}, yaxis: {}, zaxis: { title: {}, range: [0, 9] } } };
  const data = [
    { type: "surface", z: "scheme" },
    { type: "surface", z: "true", hidesurface: true },
  ];
  /** @type {import("../../assets/js/types").Loose} */
  const reply = { content: { panels: { w: { figure: { data, layout } } } } };
  const [, scheme, truth] = flattened(reply).content?.panels.w.figure?.data ?? [];
  assert.deepEqual([scheme.z, truth.z, truth.type], ["scheme", "true", "contour"]);
  assert.deepEqual(scheme.contours, truth.contours);
});
