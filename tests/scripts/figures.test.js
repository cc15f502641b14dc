import assert from "node:assert/strict";
import { test } from "node:test";
import { ticksIn } from "../../assets/js/plots/labels.js";
import { holdRanges, scalesOf, withRanges } from "../../assets/js/plots/ranges.js";
import { shareAlong } from "../../assets/js/state/selectors.js";

function surface(top, name = "w") {
  const bdata = Buffer.from(new Float32Array([0, top / 2, Number.NaN, top]).buffer).toString(
    "base64",
  );
  const scene = {
    xaxis: { range: [-1, 1] },
    yaxis: { range: [0, 2] },
    zaxis: { title: { text: name } },
  };
  return { data: [{ type: "surface", z: { dtype: "f4", bdata } }], layout: { scene } };
}
const held = (...figures) =>
  figures.reduce((ranges, each) => holdRanges(ranges, scalesOf(each)), {});

test("ranges hold still while the data shrinks or grows within them", () => {
  assert.deepEqual(held(surface(10), surface(4), surface(10.5)), held(surface(10)));
  const { data, layout } = withRanges(surface(4), held(surface(10)));
  assert.deepEqual([layout.scene.zaxis.range, data[0].cmax], [[-1, 11], 10.6]);
});

test("they give way, with room to spare, only on the side that the data would leave", () => {
  const [low, high] = held(surface(10), surface(20)).z.range;
  assert.ok(low === -1 && high > 25);
});

test("they are fitted anew to a sliver, or to another quantity", () => {
  assert.deepEqual(held(surface(10), surface(1)), held(surface(1)));
  assert.deepEqual(held(surface(10), surface(5, "V")), held(surface(5, "V")));
});

test("ticks are round, and at least two", () => {
  assert.deepEqual(ticksIn([-0.01, 0.65], 4.5), [0, 0.2, 0.4, 0.6]);
  assert.deepEqual(ticksIn([-0.9, 0.9], 3), [-0.5, 0, 0.5]);
});

test("a mark lies between stops by its logarithm, and nowhere beyond the ends", () => {
  const stops = ["", "0.001", "0.1"];
  assert.equal(shareAlong(stops, 0.01), 0.75);
  assert.deepEqual([shareAlong(stops, 1e-4), shareAlong(stops, 1)], [null, null]);
});
