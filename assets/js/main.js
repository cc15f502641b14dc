// The page's main loop. Each event goes through `reduce` to give a new state. `runEffects` then
// sends the requests that this state calls for, and `render` draws it.
/** @import { Config, Event, Loose, Source, State } from "./types" */

import { createEffects } from "./effects.js";
import { serverSource } from "./network/server.js";
import { initialState, reduce } from "./state/reducer.js";
import { byId } from "./ui/dom.js";
import { listen } from "./ui/input.js";
import { loadPreferences, savePreferences } from "./ui/preferences.js";
import { createRenderer } from "./ui/render.js";

/** @type {State} */
let state;
/** @type {(state: State, before: State) => void} */
let runEffects;
/** @type {(state: State) => void} */
let render = () => {};

/** For tests and the console. */
export const currentState = () => state;

function hasWebGL() {
  const context = document.createElement("canvas").getContext("webgl");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

/** @param {Event} event */
function dispatch(event) {
  const before = state;
  state = reduce(state, event);
  if (state === before) return;
  runEffects(state, before);
  savePreferences(state, before);
  render(state);
}

/** Starts the loop and requests the first picture. The page's elements need not exist yet.
 * @param {Config} config @param {Source} source of every reply */
function startLoop(config, source) {
  const random = [...crypto.getRandomValues(new Uint8Array(12))];
  state = initialState(config, {
    pageId: random.map((byte) => byte.toString(16).padStart(2, "0")).join(""),
    flat: !hasWebGL(),
    ...loadPreferences(),
  });
  runEffects = createEffects(source, currentState, dispatch);
  dispatch({ type: "load", load: { type: "link", query: location.search.slice(0, 8000) } });
}

/** Connects the loop to the page's elements. */
function startRendering() {
  render = createRenderer(state.config, dispatch);
  listen(currentState, dispatch);
  render(state);
}

/** Starts a page whose elements are already there, as a live copy's are.
 * @param {Config} config @param {Source} source */
export function start(config, source) {
  startLoop(config, source);
  startRendering();
}

/** Starts a served page. Its first request is on its way while Dash still builds the elements.
 * @param {NonNullable<Window["hjbStarted"]>} connect takes the handlers of Dash's callbacks */
function startWithDash(connect) {
  const config = JSON.parse(byId("config").textContent ?? "");
  const mounted = new Promise((resolve) =>
    connect({
      mounted: resolve,
      progress: (/** @type {Loose} */ progress) => {
        if (progress) dispatch({ type: "jobProgress", progress });
      },
      result: (/** @type {Loose} */ result) => {
        if (result) dispatch({ type: "jobResult", result });
      },
    }),
  );
  mounted.then(startRendering);
  startLoop(config, serverSource(config, mounted));
}

if (window.hjbStarted) startWithDash(window.hjbStarted);
