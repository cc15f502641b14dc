// The page's main loop. Each event goes through `reduce` to give a new state. `runEffects` then
// sends the requests that this state calls for, and `render` draws it.
/** @import { Config, Event, Loose, Source, State } from "./types" */

import { createEffects } from "./effects.js";
import { serverSource } from "./network/server.js";
import { initialState, reduce } from "./state/reducer.js";
import { listen } from "./ui/input.js";
import { loadPreferences, savePreferences } from "./ui/preferences.js";
import { createRenderer } from "./ui/render.js";

/** @type {(event: Event) => void} */
let dispatch = () => {};
/** @type {State} */
let state;

/** For tests and the console. */
export const currentState = () => state;

function hasWebGL() {
  const context = document.createElement("canvas").getContext("webgl");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

/** @param {Config} config @param {Source} source of every reply */
export function start(config, source) {
  if (state) return;
  const random = [...crypto.getRandomValues(new Uint8Array(12))];
  state = initialState(config, {
    pageId: random.map((byte) => byte.toString(16).padStart(2, "0")).join(""),
    flat: !hasWebGL(),
    ...loadPreferences(),
  });
  const send = (/** @type {Event} */ event) => dispatch(event);
  const runEffects = createEffects(source, currentState, send);
  const render = createRenderer(config, send);
  dispatch = (event) => {
    const before = state;
    state = reduce(state, event);
    if (state === before) return;
    runEffects(state, before);
    savePreferences(state, before);
    render(state);
  };
  listen(currentState, send);
  dispatch({ type: "load", load: { type: "link", query: location.search.slice(0, 8000) } });
}

// A live copy has no Dash, and calls `start` itself.
window.hjbStarted?.({
  config: (/** @type {Loose} */ config) => start(config, serverSource(config)),
  progress: (/** @type {Loose} */ progress) => {
    if (progress) dispatch({ type: "jobProgress", progress });
  },
  outcome: (/** @type {Loose} */ result) => {
    if (result) dispatch({ type: "jobResult", result });
  },
});
