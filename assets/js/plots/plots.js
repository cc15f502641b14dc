// Deciding when each plot is drawn: at most once an animation frame, and only while in sight.
/** @import { Config, Dispatch, Loose, State, Turn } from "../types" */
/** @import { Content } from "./graph.js" */
import { setAttr } from "../ui/dom.js";
import { UNTURNED } from "./camera.js";
import { Graph } from "./graph.js";
import { turnByFinger } from "./touch.js";

/** @typedef {Content & {name: string, click: string[]}} Plot `click` names the two options that a
 * click on it sets */

const LARGE_TEXT = 1.3;
const RETRY_DELAY = 5000; // milliseconds

/** Graphs are kept and reused, because a browser allows only sixteen WebGL contexts.
 * @type {Map<string, Graph>} */
const graphs = new Map();

/** @param {State} state @param {string} name */
const turnOf = (state, name) => state.cameras[name] ?? state.cameras[""] ?? UNTURNED;

/** Resolves once Plotly has loaded, and tries again after a failure.
 * @param {string} src @param {Dispatch} dispatch */
function loadPlotly(src, dispatch) {
  if (window.Plotly) return Promise.resolve();
  return new Promise((onload) => {
    const onerror = () => {
      dispatch({ type: "notify", text: "The plotting library did not load. Trying again…" });
      setTimeout(() => loadPlotly(src, dispatch).then(onload), RETRY_DELAY);
    };
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

/** @param {Config} config @param {Dispatch} dispatch
 * @returns {(state: State, plots: Plot[]) => void} to call with every new state */
export function painter(config, dispatch) {
  /** @type {State} */
  let state;
  /** @type {Plot[]} */
  let plots = [];
  let [hasPlotly, isScheduled, isFrameUsed] = [false, false, false];

  function schedule() {
    if (!isScheduled) requestAnimationFrame(beginFrame);
    isScheduled = true;
  }

  function beginFrame() {
    [isScheduled, isFrameUsed] = [false, false];
    paint();
  }

  function paint() {
    if (!hasPlotly) return;
    const inSight = plots.filter(({ name }) => graphOf(name).isInSight);
    for (const plot of inSight) {
      const graph = graphOf(plot.name);
      const isNew = !graph.drawn;
      const options = {
        template: config.templates[state.theme],
        textScale: state.settings.page.present ? LARGE_TEXT : 1,
        refits: state.axisResets,
        turn: turnOf(state, plot.name),
        isDragging: Boolean(state.drag),
      };
      if (graph.show(plot, options)) isFrameUsed = true;
      if (isNew) listenTo(plot.name, graph);
      // Setting up a 3D scene blocks the page, so each is shown before the next is begun.
      if (isNew && plot.figure.layout.scene) break;
    }
    // After a drag, Plotly redraws one graph a frame, so that its data and hover are its own again.
    if (!isFrameUsed && !state?.drag) {
      isFrameUsed = inSight.some(({ name }) => graphOf(name).redrawIfUpdatedInPlace());
    }
    // Rendering measures the page, so it comes after all the writing.
    for (const { name } of inSight) graphOf(name).render();
    if (isFrameUsed) schedule();
  }

  /** @param {string} name */
  function graphOf(name) {
    const graph = graphs.get(name) ?? new Graph(name, config.graph, schedule);
    graphs.set(name, graph);
    return graph;
  }

  /** @param {string} name @param {Graph} graph */
  function listenTo(name, graph) {
    const report = (/** @type {Turn} */ camera) => dispatch({ type: "camera", plot: name, camera });
    graph.onTurn(report);
    turnByFinger(
      graph.element,
      () => Boolean(graph.drawn?.box),
      (around, up) => {
        const turn = turnOf(state, name);
        const tilt = Math.min(Math.max(turn.up + up, -1), 1);
        report({ ...turn, around: turn.around + around, up: tilt });
      },
    );
    graph.element.on("plotly_click", (/** @type {Loose} */ { points: [{ x, y }] }) => {
      const [across, up] = plots.find((plot) => plot.name === name)?.click ?? [];
      const text = (/** @type {number} */ value) => String(Number(value.toPrecision(8)));
      if (up) dispatch({ type: "set", changes: { [across]: text(x), [up]: text(y) } });
    });
  }

  // A printed page includes the plots that are out of sight.
  addEventListener("beforeprint", () => {
    const unseen = plots.map(({ name }) => graphOf(name)).filter((graph) => !graph.isInSight);
    for (const graph of unseen) graph.isInSight = true;
    for (const _ of unseen) paint(); // each call sets up at most one new 3D scene
    for (const graph of unseen) graph.isInSight = false;
  });
  loadPlotly(config.plotly, dispatch).then(() => {
    setAttr(document.body, "data-plotly", true);
    hasPlotly = true;
    schedule();
  });
  return (newState, newPlots) => {
    const isNewStop = newState.drag && newState.shown !== state?.shown;
    [state, plots] = [newState, newPlots];
    for (const plot of plots) {
      if (!graphOf(plot.name).isInSight) graphOf(plot.name).hideUnlessShowing(plot);
    }
    // Drawing at once keeps the plots in the same frame as the headline and the indicator.
    if (isNewStop && !isFrameUsed) paint();
    else schedule();
  };
}

/** A PNG of a plot as it is on screen, under a title.
 * @param {string} name @param {string} title @returns {Promise<string>} a data URL */
export const imageOf = (name, title) => /** @type {Graph} */ (graphs.get(name)).image(title);
