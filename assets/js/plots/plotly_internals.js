// The only module that touches Plotly's private parts. It follows plotly.js 4.1, where they are in
// src/plots/gl3d/scene.js, src/traces/surface/convert.js and stackgl_modules/index.js.
//
// Plotly.react rebuilds a 3D scene, which is too slow for a drag. These functions change the scene
// that is there. They return false if they cannot, and the caller then uses Plotly's public calls.
/** @import { Loose } from "../types" */
import { extentOf, isEqual, numbersOf } from "./arrays.js";

const FEW_NODES = 30;
const PICKING_PAUSE = 300; // milliseconds
const VERTEX_FLOATS = 10; // row, column, x, y, z, 0, colour, and the normal
const LINE_FLOATS = 5; // the two coordinates that vary along a mesh line, row, column, colour
// The six corners of a cell's two triangles, as offsets from its first node.
const CORNER_ROWS = [0, 0, 1, 1, 1, 0];
const CORNER_COLUMNS = [0, 1, 0, 1, 0, 1];

/** What may differ between two figures, by type of trace, for an update in place. */
const CHANGEABLE = /** @type {Record<string, string[]>} */ ({
  surface: ["z", "cmin", "cmax", "text", "hovertemplate"],
  scatter3d: ["x", "y", "z", "text", "hovertemplate"],
});

/** @param {Loose} plot */
const sceneOf = (plot) => plot._fullLayout?.scene?._scene;

/** Plotly resamples a surface to between 120 and 720 nodes a side, and has no option for it. This
 * doubles the nodes instead, but not along the first axis if they are many. One axis must be
 * doubled, or hover would be two nodes off. It holds for every surface drawn from now on.
 * @param {Loose} plot any that shows a surface */
export function limitResampling(plot) {
  for (const trace of Object.values(sceneOf(plot)?.traces ?? {})) {
    if (trace.estimateScale) Object.getPrototypeOf(trace).estimateScale = resamplingFactor;
  }
}

/** @param {number} nodes @param {number} axis */
const resamplingFactor = (nodes, axis) => (axis === 0 && nodes > FEW_NODES ? 1 : 2);

/** Moves the camera of a 3D plot. @param {Loose} plot @param {Loose} camera */
export function turnInPlace(plot, camera) {
  return attempt(() => {
    const scene = sceneOf(plot);
    Object.assign(scene.fullSceneLayout.camera, structuredClone(camera));
    plot.layout.scene.camera = camera;
    scene.setViewport(scene.fullSceneLayout);
    pausePicking(plot);
    return true;
  });
}

/** Makes a 3D plot show `next`, if that differs from `shown` only in its heights, colour ranges,
 * points, hover texts and value axis. `renderScene` then puts it on the screen.
 * @param {Loose} plot @param {Loose} shown @param {Loose} next */
export function updateSurfaces(plot, shown, next) {
  return attempt(() => {
    const scene = sceneOf(plot);
    if (
      !scene?.glplot.redraw ||
      scene.glplot.contextLost ||
      !isEqual(fixedPart(shown), fixedPart(next))
    ) {
      return false;
    }
    const traces = plot._fullData.map((/** @type {Loose} */ { uid }) => scene.traces[uid]);
    if (!traces.every(isSupported) || scene.fullSceneLayout.zaxis.type !== "linear") return false;
    const { range, tickvals } = next.layout.scene.zaxis;
    if (!isEqual(range, shown.layout.scene.zaxis.range)) {
      scene.dataScale[2] = 1 / (range[1] - range[0]);
      const [min, max] = range.map((/** @type {number} */ end) => end * scene.dataScale[2]);
      scene.glplot.setBounds(2, { min, max });
    }
    if (!isEqual(next.layout.scene.zaxis, shown.layout.scene.zaxis)) rescaled.add(plot);
    for (const { zaxis } of [plot.layout.scene, scene.fullSceneLayout]) {
      Object.assign(zaxis, { range: [...range], tickvals });
    }
    for (const [n, trace] of traces.entries()) updateTrace(trace, plot.data[n], next.data[n]);
    matchLighting(scene, traces);
    if (plot.matches(":hover")) resumePicking(plot);
    else pausePicking(plot);
    return true;
  });
}

/** The plots whose grid lines must be placed again. @type {WeakSet<Element>} */
const rescaled = new WeakSet();

/** Draws now, since Plotly's own loop may already have run in this frame. @param {Loose} plot */
export function renderScene(plot) {
  const { glplot } = sceneOf(plot);
  const { onrender } = glplot;
  // `onrender` places the grid lines and the hover label, and makes the browser lay out the page.
  if (!rescaled.delete(plot) && pauses.has(plot)) glplot.onrender = null;
  glplot.redraw();
  glplot.onrender = onrender;
}

/** Runs `change`, and returns false if it throws. The caller's full redraw then repairs the plot.
 * @param {() => boolean} change */
function attempt(change) {
  try {
    return change();
  } catch {
    return false;
  }
}

/** @param {Loose} figure */
function fixedPart({ data, layout }) {
  const zaxis = { ...layout.scene.zaxis, range: null, tickvals: null };
  const traces = data.map((/** @type {Loose} */ trace) => {
    const fixed = { ...trace, shape: trace.type === "surface" && shapeOf(trace.z) };
    for (const key of CHANGEABLE[trace.type] ?? []) fixed[key] = null;
    return fixed;
  });
  return { traces, layout: { ...layout, scene: { ...layout.scene, zaxis, camera: null } } };
}

/** @param {Loose} z */
const shapeOf = (z) => z.shape ?? `${z.length},${z[0].length}`;

/** @param {Loose} trace Plotly's object for one trace of a scene */
function isSupported({ data, surface }) {
  if (data.type !== "surface") return data.type === "scatter3d";
  // The page's first surface was drawn before `limitResampling` could act, so it fails this once.
  const nodes = [data.z[0].length, data.z.length].map(
    (count, axis) => count * resamplingFactor(count, axis) + 3,
  );
  return (
    !(data.surfacecolor || data.connectgaps || data.contours.z.show || "cmid" in data) &&
    typeof data.x[0] === "number" &&
    typeof data.y[0] === "number" &&
    isEqual(surface._field[2].shape, nodes) &&
    surface._coordinateBuffer.length === 4 * VERTEX_FLOATS * surface._vertexCount &&
    surface._contourCounts.length === 3
  );
}

/** Hover reads `trace.data`, and other code reads `input`, so both follow the picture.
 * @param {Loose} trace @param {Loose} input its entry in `plot.data` @param {Loose} next */
function updateTrace(trace, input, next) {
  const { data } = trace;
  for (const key of CHANGEABLE[data.type]) input[key] = next[key];
  Object.assign(data, { text: next.text ?? "", hovertemplate: next.hovertemplate ?? "" });
  if (data.type === "scatter3d") {
    for (const key of "xyz") data[key] = numbersOf(next[key]);
    data._length = data.x.length;
    trace.update(data);
    return;
  }
  const [z, width] = [numbersOf(next.z), data.z[0].length];
  data.z = Array.from(data.z, (_, row) => z.subarray(row * width, (row + 1) * width));
  const [least, most] = next.cmin < next.cmax ? [next.cmin, next.cmax] : extentOf([z]);
  const margin = least === most ? 0.5 : 0;
  Object.assign(data, { cmin: least - margin, cmax: most + margin });

  const { surface, scene } = trace;
  const [[, , bottom], [, , top]] = scene.glplot.bounds;
  surface.objectOffset[2] = (bottom + top) / 2;
  surface.intensityBounds = [data.cmin * scene.dataScale[2], data.cmax * scene.dataScale[2]];
  writeHeights(trace, z, width);
  if (surface.showSurface) writeTriangles(surface);
  writeMeshLines(surface);
  surface.dirty = true;
}

/** The factor by which `matchLighting` last moved the light. The key is a scene's `dataScale`,
 * which each full redraw replaces. @type {WeakMap<object, number>} */
const lightFactors = new WeakMap();

/** Plotly scales heights by the span of the data, and places the light and the eye in those units.
 * An update in place keeps the old scale, since a new one would rebuild the grid lines and compile
 * their shader again. So the light and the eye are moved to where Plotly would have them.
 * @param {Loose} scene @param {Loose[]} traces */
function matchLighting(scene, traces) {
  const [low, high] = extentOf(traces.flatMap(({ data }) => data.z));
  lightFactors.set(scene.dataScale, 1 / (high > low ? high - low : 1) / scene.dataScale[2]);
  for (const { surface } of traces) {
    if (!surface || surface._shader.movesLight) continue;
    const shader = surface._shader;
    const set = (/** @type {Loose} */ uniforms) => {
      const factor = lightFactors.get(scene.dataScale) ?? 1;
      uniforms.lightPosition[2] *= factor;
      uniforms.eyePosition[2] *= factor;
      shader.uniforms = uniforms;
    };
    const uniforms = { get: () => shader.uniforms, set };
    surface._shader = Object.create(shader, { uniforms, movesLight: { value: true } });
  }
}

/** Plotly pads the nodes with a copy of each edge, resamples them, and pads them again. This gives
 * the two original nodes that a final one lies between, and its share of the way.
 * @param {number} index @param {number} factor @param {number} nodes */
function sourceOf(index, factor, nodes) {
  const place = Math.min(Math.max(index - 1, 0), nodes * factor) / factor;
  const node = Math.floor(place);
  return { low: Math.max(node - 1, 0), high: Math.min(node, nodes - 1), share: place - node };
}

/** Fills the surface's resampled heights, which are scaled and centred for single precision.
 * @param {Loose} trace @param {ArrayLike<number>} z rows along y @param {number} width */
function writeHeights({ surface, scene, dataScaleX, dataScaleY }, z, width) {
  const { data: heights, shape } = surface._field[2];
  const [scale, offset] = [scene.dataScale[2], surface.objectOffset[2]];
  const rows = Array.from({ length: shape[0] }, (_, i) => sourceOf(i, dataScaleX, width));
  for (let j = 0; j < shape[1]; j++) {
    const { low, high, share } = sourceOf(j, dataScaleY, z.length / width);
    for (let i = 0; i < shape[0]; i++) {
      const row = rows[i];
      const near = mix(z[low * width + row.low], z[low * width + row.high], row.share);
      const far = mix(z[high * width + row.low], z[high * width + row.high], row.share);
      heights[i * shape[1] + j] = mix(near, far, share) * scale - offset;
    }
  }
}

/** @param {number} a @param {number} b @param {number} share */
const mix = (a, b, share) => (1 - share) * a + share * b;

let scratch = new Float32Array(0);

/** One array serves every upload, so that a drag leaves no megabytes of garbage.
 * @param {number} length */
function scratchOf(length) {
  if (scratch.length < length) scratch = new Float32Array(length);
  return scratch;
}

/** Uploads two triangles for each cell that has no hole. @param {Loose} surface */
function writeTriangles(surface) {
  /** @type {Float32Array[]} */
  const [x, y, z] = surface._field.map((/** @type {Loose} */ field) => field.data);
  const [rows, columns] = surface._field[2].shape;
  const [least, most] = surface.intensityBounds;
  const colourOffset = surface.objectOffset[2] - least;
  const out = scratchOf(6 * VERTEX_FLOATS * rows * columns);
  let end = 0;
  for (let i = 1; i < rows - 2; i++) {
    for (let j = 1; j < columns - 2; j++) {
      const first = i * columns + j;
      const sum = z[first] + z[first + 1] + z[first + columns] + z[first + columns + 1];
      if (sum - sum !== 0) continue; // NaN or infinite
      for (let corner = 0; corner < 6; corner++) {
        const n = first + CORNER_ROWS[corner] * columns + CORNER_COLUMNS[corner];
        const dx = x[n + columns] - x[n - columns];
        const dy = y[n + 1] - y[n - 1];
        out[end++] = i - 1 + CORNER_ROWS[corner];
        out[end++] = j - 1 + CORNER_COLUMNS[corner];
        out[end++] = x[n];
        out[end++] = y[n];
        out[end++] = z[n];
        out[end++] = 0;
        out[end++] = (z[n] + colourOffset) / (most - least);
        // The shader gives the normal its unit length.
        out[end++] = dy * (z[n - columns] - z[n + columns]);
        out[end++] = dx * (z[n - 1] - z[n + 1]);
        out[end++] = dx * dy || 1;
      }
    }
  }
  surface._vertexCount = end / VERTEX_FLOATS;
  surface._coordinateBuffer.update(out.subarray(0, end));
}

/** Uploads the lines of constant x and of constant y. Like Plotly's, each has a vertex in the middle
 * of every cell that it crosses. @param {Loose} surface */
function writeMeshLines(surface) {
  const { data: z, shape, stride } = surface._field[2];
  const lines = surface.contourLevels[0].length + surface.contourLevels[1].length;
  const out = scratchOf(2 * LINE_FLOATS * lines * Math.max(...shape));
  const [least, most] = surface.intensityBounds;
  let end = 0;
  for (const axis of [0, 1]) {
    const [fixed, varying] = [surface._field[axis].data, surface._field[1 - axis].data];
    const [across, along] = [stride[axis], stride[1 - axis]];
    for (const [line, level] of surface.contourLevels[axis].entries()) {
      const start = end;
      let cell = -1;
      while (cell + 1 < shape[axis] && fixed[(cell + 1) * across] <= level) cell++;
      const first = cell * across;
      const share = (level - fixed[first]) / (fixed[first + across] - fixed[first]);
      const isInside = cell >= 0 && cell + 1 < shape[axis];
      for (let k = 0; isInside && k < shape[1 - axis] - 2; k++) {
        let sum = 0;
        for (let tip = k; tip < k + 2; tip++) {
          const n = first + tip * along;
          const height = mix(z[n] + z[n + along], z[n + across] + z[n + across + along], share) / 2;
          out[end + axis] = (varying[n] + varying[n + along]) / 2;
          out[end + 1 - axis] = height;
          out[end + 2 + axis] = cell + share;
          out[end + 3 - axis] = tip + 0.5;
          out[end + 4] = (height - least) / (most - least);
          end += LINE_FLOATS;
          sum += height;
        }
        if (sum - sum !== 0) end -= 2 * LINE_FLOATS; // the segment touches a hole
      }
      surface._contourOffsets[axis][line] = start / LINE_FLOATS;
      surface._contourCounts[axis][line] = (end - start) / LINE_FLOATS;
    }
  }
  surface._contourBuffer.update(out.subarray(0, end));
}

/** The plots whose picking is paused. @type {WeakMap<Element, ReturnType<typeof setTimeout>>} */
const pauses = new WeakMap();

/** To find what is under the pointer, Plotly draws each change a second time and reads the pixels
 * back, which stalls the GPU. This leaves that out until the plot has been still for a moment.
 * @param {Loose} plot */
export function pausePicking(plot) {
  const glplot = sceneOf(plot)?.glplot;
  if (!glplot?.gl || !glplot.objects || !glplot.update) return;
  glplot.gl.readPixels = () => {};
  for (const object of glplot.objects) object.drawPick = null;
  clearTimeout(pauses.get(plot));
  pauses.set(plot, setTimeout(resumePicking, PICKING_PAUSE, plot));
}

/** @param {Loose} plot */
export function resumePicking(plot) {
  const glplot = sceneOf(plot)?.glplot;
  clearTimeout(pauses.get(plot));
  if (!pauses.delete(plot) || !glplot) return;
  // The real methods are on the prototypes.
  delete glplot.gl.readPixels;
  for (const object of glplot.objects) delete object.drawPick;
  glplot.update();
}
