// Putting figures into Plotly, with the theme, the held ranges and the user's camera.
//
// Graphs are kept and reused, because a browser allows only sixteen WebGL contexts. However often
// the state changes, they are drawn at most once in a frame, and from the newest state.
/** @import { Config, Dispatch, Drawn, Loose, State } from "../types" */
/** @import { Held } from "../state/ranges.js" */
import { hold, onRanges, scalesOf } from "../state/ranges.js";
import { byId, mark } from "./dom.js";

/** @typedef {{figure: Loose, text: string, look: string, held: Held, camera: string, click: string[]}} Graph */

/** What each graph shows now. @type {Map<string, Graph>} */
const graphs = new Map();
const LARGE_TYPE = 1.4;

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
  /** @type {{state: State, panels: Record<string, Drawn>, charts: Record<string, Loose>} | null} */
  let wanted = null;
  let isDue = true; // until Plotly is there
  const options = {
    ...config.graph,
    responsive: false,
    plotGlPixelRatio: Math.min(Math.max(devicePixelRatio, 1), 2),
  };
  const resizing = new ResizeObserver((entries) => {
    for (const {
      target,
      contentRect: { width, height },
    } of entries) {
      const layout = /** @type {Loose} */ (target)._fullLayout;
      const differs = Math.abs(layout.width - width) > 1 || Math.abs(layout.height - height) > 1;
      if (width && differs) window.Plotly.Plots.resize(target);
    }
  });

  function schedule() {
    if (!isDue) requestAnimationFrame(paint);
    isDue = true;
  }

  function paint() {
    isDue = false;
    if (!wanted) return;
    const { state, panels, charts } = wanted;
    const items = [
      ...Object.entries(panels).map(([name, { figure, click }]) => ({
        name,
        figure,
        click,
        holds: true,
      })),
      ...Object.entries(charts).map(([name, figure]) => ({
        name,
        figure,
        click: [],
        holds: false,
      })),
    ];
    for (const item of items) {
      const isNew = !graphs.has(item.name);
      draw(state, item, options);
      if (!isNew) continue;
      watch(item.name, dispatch);
      resizing.observe(elementOf(item.name));
      // Setting up a 3D scene blocks the page, so each is shown before the next is begun.
      if (item.figure.layout.scene) return void setTimeout(schedule);
    }
  }

  loadPlotly(config.plotly, dispatch).then(() => {
    mark(document.body, "data-plotly", true);
    paint();
  });
  /** @param {State} state @param {Record<string, Drawn>} panels @param {Record<string, Loose>} charts */
  return (state, panels, charts) => {
    wanted = { state, panels, charts };
    schedule();
  };
}

/** @param {State} state @param {{name: string, figure: Loose, click: string[], holds: boolean}} item
 * @param {object} options */
function draw(state, { name, figure, click, holds }, options) {
  const before = graphs.get(name);
  const element = elementOf(name);
  const text = before?.figure === figure ? (before?.text ?? "") : JSON.stringify(figure);
  const look = `${state.fits} ${state.theme} ${state.settings.page.present}`;
  const view = figure.layout.scene && (state.cameras[name] ?? state.cameras[""]);
  const camera = JSON.stringify(view || null);
  if (before?.text === text && before.look === look) {
    const turn = camera !== before.camera && figure.layout.scene;
    Object.assign(before, { figure, camera, click });
    if (turn)
      window.Plotly.relayout(element, {
        "scene.camera": structuredClone(view ?? figure.layout.scene.camera),
      });
    return;
  }
  const keeps = before && Number.parseInt(before.look, 10) === state.fits;
  const held = holds ? hold(keeps ? before.held : {}, scalesOf(figure)) : {};
  graphs.set(name, { figure, text, look, held, camera, click });
  const { data, layout } = onRanges(figure, held);
  const template = state.config.templates[state.theme];
  layout.template = state.settings.page.present ? enlarged(template) : template;
  // Plotly's own uirevision snaps back on the first drag, so the camera is merged in here.
  if (view) layout.scene.camera = structuredClone(view);
  window.Plotly.react(element, data, layout, options);
  limitResampling(element);
}

/** @param {unknown} template */
const enlarged = (template) =>
  JSON.parse(JSON.stringify(template), (key, value) =>
    key === "size" ? value * LARGE_TYPE : value,
  );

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
