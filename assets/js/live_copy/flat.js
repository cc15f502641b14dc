// Turns surfaces into heat maps, for a browser with no WebGL. A copy stores only the surfaces.
/** @import { Loose, Reply } from "../types" */

/** @param {Reply} reply @returns {Reply} */
export function flattened(reply) {
  for (const panel of Object.values(reply.content?.panels ?? {})) {
    if (panel.figure?.layout.scene) panel.figure = mapOf(panel.figure);
  }
  return reply;
}

/** @param {Loose} figure */
function mapOf({ data: [surface, ...others], layout: { scene } }) {
  const { x, y, z, colorscale, hovertemplate, cmin: zmin, cmax: zmax } = surface;
  // Plotly's hover template reads a surface's texts as [x][y], but a map's as [y][x].
  /** @type {string[][] | undefined} */
  const columns = surface.text;
  const text = columns?.[0].map((_, row) => columns.map((column) => column[row]));
  const { title, tickvals, ticktext } = scene.zaxis;
  const bar = { nticks: 5, thickness: 10, outlinewidth: 0, exponentformat: "e" };
  const colorbar = { ...bar, title: { ...title, side: "right" }, tickvals, ticktext };
  const map = { type: "heatmap", x, y, z, text, colorscale, hovertemplate, zmin, zmax, colorbar };
  const marks = others
    .filter((/** @type {Loose} */ trace) => trace.mode === "markers")
    .map((/** @type {Loose} */ { z: _, ...trace }) => ({ ...trace, type: "scatter" }));
  const mesh = others.find((/** @type {Loose} */ trace) => trace.hidesurface);
  const lines = mesh ? contoursOf([surface, mesh], scene.zaxis.range) : [];
  const margin = { l: 8, r: 8, t: 26, b: 8 };
  const layout = { xaxis: scene.xaxis, yaxis: scene.yaxis, margin };
  return { data: [map, ...marks, ...lines], layout };
}

/** The scheme's surface and the true solution's mesh, as contours at the same levels.
 * @param {Loose[]} surfaces @param {number[]} range */
function contoursOf(surfaces, [start, end]) {
  const contours = { coloring: "none", start, end, size: (end - start) / 9 };
  const styles = [
    { name: "scheme", line: { color: "#27303f" } },
    { name: "true", line: { color: "#d55e00", dash: "dash" } },
  ];
  const shared = { type: "contour", contours, showscale: false, hoverinfo: "skip" };
  return surfaces.map(({ x, y, z }, index) => ({ ...shared, ...styles[index], x, y, z }));
}
