// The geometry of a 3D plot's camera. Each surface opens with its own camera, `home`. Surfaces that
// turn together share a Turn, which is the user's rotation, zoom and shift away from `home`.
/** @import { Loose, Turn } from "../types" */

/** @typedef {number[]} Point [x, y, z] in a 3D scene, or [across, down] in pixels */

/** @type {Turn} */
export const UNTURNED = { around: 0, up: 0, zoom: 1, shift: [0, 0, 0] };
const STEEPEST = Math.PI / 2 - 0.01;
const HALF_VIEW = Math.tan(Math.PI / 8); // Plotly's vertical field of view is 45°

/** @param {Loose} point @returns {Point} */
export const toPoint = ({ x, y, z }) => [x, y, z];
/** @param {Point} point */
export const toXyz = ([x, y, z]) => ({ x, y, z });
/** @param {Point} a @param {Point} b */
export const plus = (a, b, times = 1) => a.map((value, n) => value + times * b[n]);
/** @param {Point} a @param {Point} b */
export const dot = (a, b) => a.reduce((sum, value, n) => sum + value * b[n], 0);

/** The eye's two angles and its distance, as seen from the point that it looks at.
 * @param {Loose} camera */
function bearing({ eye, center }) {
  const [x, y, z] = plus(toPoint(eye), toPoint(center), -1);
  const distance = Math.hypot(x, y, z);
  return { around: Math.atan2(y, x), up: Math.asin(z / distance), distance };
}

/** The unit vectors to the right of the screen, to its top, and out of it.
 * @param {{around: number, up: number}} angles */
function directions({ around, up }) {
  const [cos, sin] = [Math.cos(around), Math.sin(around)];
  return {
    right: [-sin, cos, 0],
    top: [-cos * Math.sin(up), -sin * Math.sin(up), Math.cos(up)],
    out: [cos * Math.cos(up), sin * Math.cos(up), Math.sin(up)],
  };
}

/** Plotly's camera, after a turn from `home`. @param {Loose} home @param {Turn} turn */
export function turned(home, turn) {
  const from = bearing(home);
  const up = Math.min(Math.max(from.up + turn.up, -STEEPEST), STEEPEST);
  const center = plus(toPoint(home.center), turn.shift);
  const { out } = directions({ around: from.around + turn.around, up });
  const eye = plus(center, out, from.distance * turn.zoom);
  return { eye: toXyz(eye), center: toXyz(center), up: toXyz([0, 0, 1]) };
}

/** The turn that leads from `home` to `camera`. @param {Loose} home @param {Loose} camera
 * @returns {Turn} */
export function turnTo(home, camera) {
  const [from, to] = [bearing(home), bearing(camera)];
  return {
    around: to.around - from.around,
    up: to.up - from.up,
    zoom: to.distance / from.distance,
    shift: plus(toPoint(camera.center), toPoint(home.center), -1),
  };
}

/** From a point of the scene to its pixel. One behind the eye gives NaN.
 * @param {Loose} camera @param {{width: number, height: number}} size
 * @returns {(point: Point) => Point} */
export function projection(camera, { width, height }) {
  const { right, top, out } = directions(bearing(camera));
  return (point) => {
    const ray = plus(point, toPoint(camera.eye), -1);
    const depth = -dot(ray, out);
    const scale = depth > 0 ? height / 2 / (HALF_VIEW * depth) : Number.NaN;
    return [width / 2 + scale * dot(ray, right), height / 2 - scale * dot(ray, top)];
  };
}
