// Putting figures into Plotly, with the theme, the held ranges and the user's camera.
//
// Graphs are kept and reused, because a browser allows only sixteen WebGL contexts. However often
// the state changes, they are drawn at most once in a frame, and from the newest state.
/** @import { Camera, Config, Dispatch, Loose, State } from "../types" */
/** @import { Box, Room } from "./fitting.js" */
/** @import { Held } from "./ranges.js" */

import { byId, setAttr } from "../ui/dom.js";
import { turned, turnTo, UNTURNED } from "./camera.js";
import { enlarged, fitted, withLogTicks } from "./fitting.js";
import { LABEL_SIZE, labelsOf } from "./labels.js";
import { hold, onRanges, scalesOf } from "./ranges.js";
import { turnByFinger } from "./touch.js";

/** @typedef {{name: string, figure: Loose, click: string[], holds: boolean}} Item */
/** @typedef {{text: string, look: string, fits: number, held: Held}} Looks */
/** @typedef {Item & Looks & {box?: Box, turn: Camera, camera: string}} Graph */

/** What each graph shows now. @type {Map<string, Graph>} */
const graphs = new Map();
/** Kept up to date, since asking an element would force a layout.
 * @type {WeakMap<Element, {width: number, height: number}>} */
const sizes = new WeakMap();
const LARGE_TYPE = 1.3;
const FEW_NODES = 30;

/** @param {string} name @returns {Loose} */
const elementOf = (name) => byId(`plot-${name}`);

/** @param {State | undefined} state @param {string} name */
const turnOf = (state, name) => state?.cameras[name] ?? state?.cameras[""] ?? UNTURNED;

/** However long it takes. @param {string} src @param {Dispatch} dispatch */
function loadPlotly(src, dispatch) {
  if (window.Plotly) return Promise.resolve(); // a live copy brings its own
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
  let [isLoading, isDue, isFrameUsed] = [true, false, false];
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
    if (!isDue) requestAnimationFrame(beginFrame);
    isDue = true;
  }

  function beginFrame() {
    [isDue, isFrameUsed] = [false, false];
    if (!isLoading) paint();
  }

  function paint() {
    if (!wanted) return;
    for (const item of wanted.items) {
      const [before, element] = [graphs.get(item.name), elementOf(item.name)];
      if (!before) sizes.set(element, element.getBoundingClientRect());
      draw(wanted.state, item, options);
      isFrameUsed ||= graphs.get(item.name) !== before;
      if (isFrameUsed) schedule();
      if (before) continue;
      watch(item.name, dispatch, () => turnOf(wanted?.state, item.name));
      resizing.observe(element);
      // Setting up a 3D scene blocks the page, so each is shown before the next is begun.
      if (item.figure.layout.scene) return;
    }
  }

  loadPlotly(config.plotly, dispatch).then(() => {
    setAttr(document.body, "data-plotly", true);
    isLoading = false;
    schedule();
  });
  /** @param {State} state @param {Item[]} items */
  return (state, items) => {
    const isNewStop = state.drag && state.shown !== wanted?.state.shown;
    wanted = { state, items };
    // The hand does not wait for the next frame, unless this one has been drawn already.
    if (isNewStop && !isFrameUsed && !isLoading) paint();
    else schedule();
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
  const look = `${state.axisResets} ${state.theme} ${type} ${width} ${height}`;
  const turn = turnOf(state, name);
  if (before?.text === text && before.look === look) {
    const graph = Object.assign(before, item);
    if (!graph.box || turn === graph.turn) return;
    const camera = turned(graph.box.home, turn);
    Object.assign(graph, { turn, camera: placeOf(camera) });
    window.Plotly.relayout(element, { "scene.camera": camera });
    return writeLabels(graph);
  }
  const earlier = before?.fits === state.axisResets ? before.held : {};
  const held = item.holds ? hold(earlier, scalesOf(figure)) : {};
  const template = state.config.templates[state.theme];
  const { data, layout, box } = dressed(onRanges(figure, held), { width, height, type }, turn);
  layout.template = type > 1 ? enlarged(template, type) : template;
  const camera = box ? placeOf(layout.scene.camera) : "";
  const graph = { ...item, text, look, fits: state.axisResets, held, box, turn, camera };
  graphs.set(name, graph);
  window.Plotly.react(element, data, layout, options);
  limitResampling(element);
  writeLabels(graph);
}

/** A figure at its size and, if it is a surface, from the user's side.
 * @param {Loose} figure @param {Room} room @param {Camera} turn
 * @returns {{data: Loose, layout: Loose, box?: Box}} */
function dressed(figure, room, turn) {
  const size = { width: room.width, height: room.height };
  if (!figure.layout.scene) {
    // A finger that drags across a chart scrolls the page; it does not zoom in.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
    return { ...figure, layout: { ...withLogTicks(figure.layout, room), ...size, dragmode } };
  }
  const { layout, box } = fitted(figure, room);
  // Plotly's own uirevision snaps back on the first drag, so the camera is merged in here.
  layout.scene.camera = turned(box.home, turn);
  return { data: figure.data, layout: { ...layout, ...size }, box };
}

/** @param {Box} box @param {Camera} turn */
const labelsAfter = ({ axes, sides, home, room }, turn) =>
  labelsOf(axes, sides, turned(home, turn), room);

/** @param {Graph} graph */
function writeLabels({ name, box, turn }) {
  const spans = (box ? labelsAfter(box, turn) : []).map(({ text, isTitle, centre }) => {
    const span = Object.assign(document.createElement(isTitle ? "b" : "span"), {
      textContent: text,
    });
    const size = LABEL_SIZE * (box?.room.type ?? 1);
    span.style.cssText = `left: ${centre[0]}px; top: ${centre[1]}px; font-size: ${size}px`;
    return span;
  });
  byId(`labels-${name}`)?.replaceChildren(...spans);
}

/** Plotly resamples a surface to between 120 and 720 nodes a side, which takes most of the time of
 * an update, and has no option for it. Ours doubles the nodes, but not along the first axis if they
 * are many. One axis must be doubled, or hover would be two nodes off.
 * @param {Loose} element */
function limitResampling(element) {
  const scale = (/** @type {number} */ nodes, /** @type {number} */ axis) =>
    axis === 0 && nodes > FEW_NODES ? 1 : 2;
  for (const trace of Object.values(element._fullLayout?.scene?._scene?.traces ?? {})) {
    if (trace.estimateScale) Object.getPrototypeOf(trace).estimateScale = scale;
  }
}

/** Tells cameras apart, but not by rounding errors. @param {Loose} camera */
const placeOf = ({ eye, center }) =>
  [eye, center].flatMap(({ x, y, z }) => [x, y, z].map((value) => value.toFixed(5))).join();

/** @param {string} name @param {Dispatch} dispatch @param {() => Camera} newestTurn */
function watch(name, dispatch, newestTurn) {
  const element = elementOf(name);
  /** @param {Loose} change */
  function follow(change) {
    const [camera, graph] = [change["scene.camera"], graphs.get(name)];
    if (!camera || !graph?.box || graph.camera === placeOf(camera)) return;
    // This plot is there already.
    Object.assign(graph, { camera: placeOf(camera), turn: turnTo(graph.box.home, camera) });
    writeLabels(graph);
    dispatch({ type: "camera", plot: name, camera: graph.turn });
  }
  element.on("plotly_relayouting", follow);
  element.on("plotly_relayout", follow);
  turnByFinger(
    element,
    () => Boolean(graphs.get(name)?.box),
    (around, up) => {
      const turn = newestTurn();
      const tilt = Math.min(Math.max(turn.up + up, -1), 1);
      dispatch({
        type: "camera",
        plot: name,
        camera: { ...turn, around: turn.around + around, up: tilt },
      });
    },
  );
  element.on("plotly_click", (/** @type {Loose} */ { points: [{ x, y }] }) => {
    const [across, up] = graphs.get(name)?.click ?? [];
    const text = (/** @type {number} */ value) => String(Number(value.toPrecision(8)));
    if (up) dispatch({ type: "set", changes: { [across]: text(x), [up]: text(y) } });
  });
}

/** A PNG of a graph as it is on screen, under a title.
 * @param {string} name @param {string} text @returns {Promise<string>} */
export function imageOf(name, text) {
  const { figure, held, turn } = /** @type {Graph} */ (graphs.get(name));
  const [width, height, top] = [900, 650, 50];
  const room = { width, height: height - top, type: LARGE_TYPE };
  const { data, layout, box } = dressed(onRanges(figure, held), room, turn);
  const labels = (box ? labelsAfter(box, turn) : []).map(({ text, centre }) => ({
    text,
    ...{ xref: "paper", x: 0, xshift: centre[0], xanchor: "center" },
    ...{ yref: "paper", y: 1, yshift: -centre[1], yanchor: "middle" },
    ...{ showarrow: false, font: { size: LABEL_SIZE * LARGE_TYPE } },
  }));
  Object.assign(layout, {
    template: elementOf(name).layout.template,
    title: { text, x: 0.02, y: 0.98, yanchor: "top" },
    margin: { ...layout.margin, t: top + layout.margin.t },
    annotations: [...(layout.annotations ?? []), ...labels],
  });
  return window.Plotly.toImage({ data, layout }, { format: "png", width, height, scale: 2 });
}
