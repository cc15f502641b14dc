// Fitting a figure to its panel and to the size of the type.
/** @import { Loose } from "../types" */
/** @import { Point } from "./camera.js" */
/** @import { Axis } from "./labels.js" */
import { listed, named, plus, projection } from "./camera.js";
import { axisOf, beside, halfSize, labelledEdges, titleAbove, titleBeside } from "./labels.js";

/** @typedef {{width: number, height: number, type: number}} Room `type` is 1 for ordinary type */
/** @typedef {{axes: Axis[], sides: Point, home: Loose, room: Room}} Box a surface's, as fitted */

// The box is fitted for labels of these sizes, not for today's, so it holds still as they change.
const [TICK, VALUE, TITLE] = ["−0.5", "−0.0025", "revenue r"];
const LEGEND_HEIGHT = 22;

/** @param {number} value @param {number} low @param {number} high */
const within = (value, low, high) => Math.min(Math.max(value, low), high);

/** The pixels that a box and its labels take: how far to either side, how high and how low.
 * @param {Point} sides @param {Loose} camera @param {Room} room */
function extent(sides, camera, room) {
  const project = projection(camera, room);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
    project(sides.map((side, k) => side * (((bits >> k) & 1) - 0.5))),
  );
  const [x, y, z] = labelledEdges(sides, camera, room);
  const labels = [
    ...[0, 1].flatMap((end) => [x, y].map((edge) => beside(edge, end, TICK, room.type))),
    ...[0, 1].map((end) => beside(z, end, VALUE, room.type)),
    ...[x, y].map((edge) => titleBeside(edge, TITLE, TICK, room.type)),
    titleAbove(z, "w", room.type),
  ];
  const points = corners.concat(
    labels.flatMap(({ centre, half }) => [plus(centre, half), plus(centre, half, -1)]),
  );
  const downs = points.map(([, down]) => down);
  const aside = Math.max(...points.map(([across]) => Math.abs(across - room.width / 2)));
  return { aside, top: Math.min(...downs), bottom: Math.max(...downs) };
}

/** The largest box that fits the room with its labels, and the camera that centres it. Plotly
 * scales a scene with its height alone, so a wide room gets a wide, low box.
 * @param {Loose} camera only its direction counts @param {Room} room */
function largestBox(camera, room) {
  const wideness = room.width / room.height;
  const way = plus(listed(camera.eye), listed(camera.center), -1);
  const long = within(0.86 * wideness, 1, 1.75);
  const shape = Math.abs(way[1]) > Math.abs(way[0]) ? [long, 1] : [1, long];
  shape.push(within(1.75 / wideness, 0.74, 1.25));
  let [size, height] = [0.8, 0];
  const fit = () => ({
    sides: shape.map((side) => size * side),
    home: { center: named([0, 0, height]), eye: named(plus([0, 0, height], way)) },
  });
  for (let round = 0; round < 14; round++) {
    const { sides, home } = fit();
    const { aside, top, bottom } = extent(sides, home, room);
    const spare = Math.min((room.width / 2 - 2) / aside, (room.height - 4) / (bottom - top));
    height += (1.5 * (room.height / 2 - (top + bottom) / 2)) / room.height;
    size = within(size * spare ** 0.8 || 0, 0.1, 1.6);
  }
  return fit();
}

/** A 3D figure's layout with its box fitted and with no labels, and what is needed to write them.
 * @param {Loose} figure @param {Room} whole @returns {{layout: Loose, box: Box}} */
export function fitted({ data, layout }, whole) {
  const entries = data.filter(
    (/** @type {Loose} */ trace) => trace.name && trace.showlegend !== false,
  );
  const legend = entries.length ? Math.round(LEGEND_HEIGHT * whole.type) : 0;
  const room = { ...whole, height: whole.height - legend };
  const { sides, home } = largestBox(layout.scene.camera, room);
  const scene = { ...layout.scene, aspectratio: named(sides) };
  const axes = labelledEdges(sides, home, room).map(({ length, outward }, n) => {
    const name = `${"xyz"[n]}axis`;
    const [wide, tall] = halfSize(TICK, room.type).map((half) => 2 * half);
    const pitch = 2 * Math.max(Math.abs(outward[1]) * wide, tall);
    const axis = axisOf(scene[name], within(length / pitch || 0, 3, 6));
    const tickvals = axis.ticks.map(({ value }) => value);
    const bare = { title: { text: "" }, showticklabels: false, tickmode: "array", tickvals };
    scene[name] = { ...scene[name], ...bare, ticktext: undefined };
    return axis;
  });
  const margin = { ...layout.margin, b: legend, autoexpand: false };
  return { layout: { ...layout, scene, margin }, box: { axes, sides, home, room } };
}

/** A flat chart's layout, with no more ticks on a log axis than there is room for. Plotly would
 * label every digit. @param {Loose} layout @param {Room} room */
export function withLogTicks(layout, { width, height, type }) {
  const room = { xaxis: width / 70, yaxis: height / 45 };
  const axes = Object.entries(room).flatMap(([name, most]) => {
    const axis = layout[name];
    if (axis?.type !== "log" || !axis.range || axis.tickvals) return [];
    const range = [Math.min(...axis.range), Math.max(...axis.range)];
    const { ticks } = axisOf({ ...axis, range }, within(most / type, 3, 8));
    const [tickvals, ticktext] = [ticks.map(({ value }) => value), ticks.map(({ text }) => text)];
    return [[name, { ...axis, tickmode: "array", tickvals, ticktext }]];
  });
  return { ...layout, ...Object.fromEntries(axes) };
}

/** @param {unknown} template @param {number} type */
export const enlarged = (template, type) =>
  JSON.parse(JSON.stringify(template), (key, value) => (key === "size" ? value * type : value));
