// Fitting a figure to its panel and to the size of the text.
/** @import { Loose } from "../types" */
/** @import { Point } from "./camera.js" */
/** @import { Axis } from "./labels.js" */
import { plus, projection, toPoint, toXyz } from "./camera.js";
import { axisOf, beside, halfSize, labelledEdges, titleAbove, titleBeside } from "./labels.js";

/** @typedef {{width: number, height: number, textScale: number}} Space a plot's, in pixels */
/** @typedef {{axes: Axis[], sides: Point, home: Loose, space: Space}} Box the box around a 3D
 * scene, with the camera that it opens with */

// The box is fitted for labels of these sizes, so that it holds still when the real ones change.
const [TICK, VALUE, TITLE] = ["−0.5", "−0.0025", "revenue r"];
const LEGEND_HEIGHT = 22;
const MOST_CACHED = 50;

/** @param {number} value @param {number} low @param {number} high */
const within = (value, low, high) => Math.min(Math.max(value, low), high);

/** The pixels that a box and its labels take: how far to either side, how high and how low.
 * @param {Point} sides @param {Loose} camera @param {Space} space */
function extent(sides, camera, space) {
  const project = projection(camera, space);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
    project(sides.map((side, k) => side * (((bits >> k) & 1) - 0.5))),
  );
  const [x, y, z] = labelledEdges(sides, camera, space);
  const labels = [
    ...[0, 1].flatMap((end) => [x, y].map((edge) => beside(edge, end, TICK, space.textScale))),
    ...[0, 1].map((end) => beside(z, end, VALUE, space.textScale)),
    ...[x, y].map((edge) => titleBeside(edge, TITLE, TICK, space.textScale)),
    titleAbove(z, "w", space.textScale),
  ];
  const points = corners.concat(
    labels.flatMap(({ centre, half }) => [plus(centre, half), plus(centre, half, -1)]),
  );
  const downs = points.map(([, down]) => down);
  const aside = Math.max(...points.map(([across]) => Math.abs(across - space.width / 2)));
  return { aside, top: Math.min(...downs), bottom: Math.max(...downs) };
}

/** The largest box that fits the space with its labels, and the camera that centres it. Plotly
 * scales a scene with its height alone, so a wide space gets a wide, low box.
 * @param {Loose} camera only its direction counts @param {Space} space */
function largestBox(camera, space) {
  const wideness = space.width / space.height;
  const toEye = plus(toPoint(camera.eye), toPoint(camera.center), -1);
  const long = within(0.86 * wideness, 1, 1.75);
  const shape = Math.abs(toEye[1]) > Math.abs(toEye[0]) ? [long, 1] : [1, long];
  shape.push(within(1.75 / wideness, 0.74, 1.25));
  let [size, height] = [0.8, 0];
  const fit = () => ({
    sides: shape.map((side) => size * side),
    home: { center: toXyz([0, 0, height]), eye: toXyz(plus([0, 0, height], toEye)) },
  });
  for (let round = 0; round < 14; round++) {
    const { sides, home } = fit();
    const { aside, top, bottom } = extent(sides, home, space);
    const spare = Math.min((space.width / 2 - 2) / aside, (space.height - 4) / (bottom - top));
    height += (1.5 * (space.height / 2 - (top + bottom) / 2)) / space.height;
    size = within(size * spare ** 0.8 || 0, 0.1, 1.6);
  }
  return fit();
}

/** @type {Map<string, ReturnType<typeof largestBox>>} */
const boxes = new Map();

/** `largestBox` is too slow to repeat at every step of a drag.
 * @param {Loose} camera @param {Space} space */
function cachedBox(camera, space) {
  const key = JSON.stringify([camera, space]);
  if (boxes.size > MOST_CACHED) boxes.clear();
  const box = boxes.get(key) ?? largestBox(camera, space);
  boxes.set(key, box);
  return box;
}

/** A 3D figure's layout with its box fitted and with no labels, and what is needed to write them.
 * @param {Loose} figure @param {Space} whole @returns {{layout: Loose, box: Box}} */
export function withSceneFitted({ data, layout }, whole) {
  const entries = data.filter(
    (/** @type {Loose} */ trace) => trace.name && trace.showlegend !== false,
  );
  const legend = entries.length ? Math.round(LEGEND_HEIGHT * whole.textScale) : 0;
  const space = { ...whole, height: whole.height - legend };
  const { sides, home } = cachedBox(layout.scene.camera, space);
  const scene = { ...layout.scene, aspectratio: toXyz(sides) };
  const axes = labelledEdges(sides, home, space).map(({ length, outward }, n) => {
    const name = `${"xyz"[n]}axis`;
    const [wide, tall] = halfSize(TICK, space.textScale).map((half) => 2 * half);
    const pitch = 2 * Math.max(Math.abs(outward[1]) * wide, tall);
    const axis = axisOf(scene[name], within(length / pitch || 0, 3, 6));
    const tickvals = axis.ticks.map(({ value }) => value);
    const bare = { title: { text: "" }, showticklabels: false, tickmode: "array", tickvals };
    scene[name] = { ...scene[name], ...bare, ticktext: undefined };
    return axis;
  });
  const margin = { ...layout.margin, b: legend, autoexpand: false };
  return { layout: { ...layout, scene, margin }, box: { axes, sides, home, space } };
}

/** A flat chart's layout, with no more ticks on a log axis than fit. Plotly would
 * label every digit. @param {Loose} layout @param {Space} space */
export function withLogTicks(layout, { width, height, textScale }) {
  const mostTicks = { xaxis: width / 70, yaxis: height / 45 };
  const axes = Object.entries(mostTicks).flatMap(([name, most]) => {
    const axis = layout[name];
    if (axis?.type !== "log" || !axis.range || axis.tickvals) return [];
    const range = [Math.min(...axis.range), Math.max(...axis.range)];
    const { ticks } = axisOf({ ...axis, range }, within(most / textScale, 3, 8));
    const [tickvals, ticktext] = [ticks.map(({ value }) => value), ticks.map(({ text }) => text)];
    return [[name, { ...axis, tickmode: "array", tickvals, ticktext }]];
  });
  return { ...layout, ...Object.fromEntries(axes) };
}

/** @param {unknown} template @param {number} textScale */
export const withLargerText = (template, textScale) =>
  JSON.parse(JSON.stringify(template), (key, value) =>
    key === "size" ? value * textScale : value,
  );
