// Putting figures into Plotly, with the theme, the held ranges and the user's camera.
//
// Graphs are kept and reused, because a browser allows only sixteen WebGL contexts. However often
// the state changes, they are drawn at most once in a frame, and from the newest state.
/** @import { Config, Dispatch, Loose, State } from "../types" */
/** @import { Held } from "../state/ranges.js" */
import { enlarged, fitted } from "../state/fitting.js";
import { hold, onRanges, scalesOf } from "../state/ranges.js";
import { byId, mark } from "./dom.js";

/** @typedef {{name: string, figure: Loose, click: string[], holds: boolean}} Item */
/** @typedef {Item & {text: string, look: string, fits: number, held: Held, camera: string}} Graph */

/** What each graph shows now. @type {Map<string, Graph>} */
const graphs = new Map();
/** Kept up to date, since asking an element would force a layout.
 * @type {WeakMap<Element, {width: number, height: number}>} */
const sizes = new WeakMap();
const LARGE_TYPE = 1.3;

/** @param {string} name @returns {Loose} */
const elementOf = (name) => byId(`plot-${name}`);

/** However long it takes. @param {string} src @param {Dispatch} dispatch */
function loadPlotly(src, dispatch) {
  return new Promise((onload) => {
    const onerror = () => {
      dispatch({ type: "notify", text: "The plotting library did not load. Trying again…" });
      setTimeout(() => loadPlotly(src, dispatch).then(onload), 5000);
    };
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

/** @param {Config} config @param {Dispatch} dispatch */
export function painter(config, dispatch) {
  /** @type {{state: State, items: Item[]} | null} */
  let wanted = null;
  let isDue = true; // until Plotly is there
  const options = {
    ...config.graph,
    responsive: false,
    plotGlPixelRatio: Math.min(Math.max(devicePixelRatio, 1), 2),
  };
  const resizing = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      if (contentRect.width) sizes.set(target, contentRect);
    }
    schedule();
  });

  function schedule() {
    if (!isDue) requestAnimationFrame(paint);
    isDue = true;
  }

  function paint() {
    isDue = false;
    if (!wanted) return;
    for (const item of wanted.items) {
      const [isNew, element] = [!graphs.has(item.name), elementOf(item.name)];
      if (isNew) sizes.set(element, element.getBoundingClientRect());
      draw(wanted.state, item, options);
      if (!isNew) continue;
      watch(item.name, dispatch);
      resizing.observe(element);
      // Setting up a 3D scene blocks the page, so each is shown before the next is begun.
      if (item.figure.layout.scene) return void setTimeout(schedule);
    }
  }

  loadPlotly(config.plotly, dispatch).then(() => {
    mark(document.body, "data-plotly", true);
    paint();
  });
  /** @param {State} state @param {Item[]} items */
  return (state, items) => {
    wanted = { state, items };
    schedule();
  };
}

/** @param {State} state @param {Item} item @param {object} options */
function draw(state, item, options) {
  const { name, figure } = item;
  const [before, element] = [graphs.get(name), elementOf(name)];
  const text = before && before.figure === figure ? before.text : JSON.stringify(figure);
  const size = sizes.get(element);
  const [width, height] = [Math.floor(size?.width || 300), Math.floor(size?.height || 200)];
  const type = state.settings.page.present ? LARGE_TYPE : 1;
  const look = `${state.fits} ${state.theme} ${type} ${width} ${height}`;
  const { scene } = figure.layout;
  const view = scene && (state.cameras[name] ?? state.cameras[""] ?? scene.camera);
  const camera = JSON.stringify(view);
  if (before?.text === text && before.look === look) {
    graphs.set(name, { ...before, ...item, camera });
    if (camera === before.camera) return;
    window.Plotly.relayout(element, { "scene.camera": structuredClone(view) });
    return;
  }
  const earlier = before?.fits === state.fits ? before.held : {};
  const held = item.holds ? hold(earlier, scalesOf(figure)) : {};
  graphs.set(name, { ...item, text, look, fits: state.fits, held, camera });
  const { data, layout } = onRanges(figure, held);
  const template = state.config.templates[state.theme];
  Object.assign(layout, {
    width,
    height,
    template: type > 1 ? enlarged(template, type) : template,
  });
  // Plotly's own uirevision snaps back on the first drag, so the camera is merged in here.
  if (scene) layout.scene = fitted({ ...layout.scene, camera: view }, { width, height, type });
  window.Plotly.react(element, data, layout, options);
  limitResampling(element);
}

/** Plotly resamples a surface to between 120 and 720 nodes a side, which takes most of the time of
 * an update, and has no option for it. Not 1: hover would then be two nodes off.
 * @param {Loose} element */
function limitResampling(element) {
  for (const trace of Object.values(element._fullLayout?.scene?._scene?.traces ?? {})) {
    if (trace.estimateScale) Object.getPrototypeOf(trace).estimateScale = () => 2;
  }
}

/** @param {string} name @param {Dispatch} dispatch */
function watch(name, dispatch) {
  const element = elementOf(name);
  /** @param {Loose} change */
  function turned(change) {
    const [camera, graph] = [change["scene.camera"], graphs.get(name)];
    if (!camera || !graph || graph.camera === JSON.stringify(camera)) return;
    graph.camera = JSON.stringify(camera); // it is there already
    dispatch({ type: "camera", plot: name, camera: structuredClone(camera) });
  }
  element.on("plotly_relayouting", turned);
  element.on("plotly_relayout", turned);
  element.on("plotly_click", (/** @type {Loose} */ { points: [{ x, y }] }) => {
    const [across, up] = graphs.get(name)?.click ?? [];
    const text = (/** @type {number} */ value) => String(Number(value.toPrecision(8)));
    if (up) dispatch({ type: "set", changes: { [across]: text(x), [up]: text(y) } });
  });
}

/** A PNG of a graph as it is on screen, under a title.
 * @param {string} name @param {string} text @returns {Promise<string>} */
export function imageOf(name, text) {
  const { data, layout } = elementOf(name);
  const titled = {
    ...layout,
    title: { text, x: 0.02, y: 0.98, yanchor: "top" },
    margin: { ...layout.margin, t: 70 },
  };
  const size = { format: "png", width: 900, height: 650, scale: 2 };
  return window.Plotly.toImage({ data, layout: titled }, size);
}
