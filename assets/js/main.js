// The page's loop. Events change the state through `step`; `react` and `render` then bring the
// server and the screen up to date with it.
/** @import { Config, Event, Loose, Source, State } from "./types" */

import { checked, reactor } from "./effects.js";
import { server } from "./network/server.js";
import { initial } from "./state/initial.js";
import { step } from "./state/reducer.js";
import { listen } from "./ui/input.js";
import { recall, remember } from "./ui/preferences.js";
import { renderer } from "./ui/render.js";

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
  state = initial(config, {
    page: random.map((byte) => byte.toString(16).padStart(2, "0")).join(""),
    flat: !hasWebGL(),
    ...recall(),
  });
  const send = (/** @type {Event} */ event) => dispatch(event);
  const [react, render] = [reactor(source, currentState, send), renderer(config, send)];
  dispatch = (event) => {
    const before = state;
    state = step(state, event);
    if (state === before) return;
    react(state, before);
    remember(state, before);
    render(state);
  };
  listen(currentState, send);
  dispatch({ type: "load", load: { type: "link", query: location.search.slice(0, 8000) } });
}

// A live copy has no Dash, and calls `start` itself.
window.hjbStarted?.({
  config: (/** @type {Loose} */ config) => start(config, server(config)),
  progress: (/** @type {Loose} */ news) => {
    if (news) dispatch({ type: "news", news: checked(state.config, "JobProgress", news) });
  },
  outcome: (outcome) => {
    if (outcome)
      dispatch({ type: "outcome", outcome: checked(state.config, "JobResult", outcome) });
  },
});
