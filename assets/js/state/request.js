// The line to the server, which carries one request at a time. So the next request has the newest
// settings, and no reply can overtake another. docs/architecture.md shows its states.
/** @import { Asked, Load, Request, State } from "../types" */

/** @type {State["line"]} */
export const FREE = { is: "free" };
/** @type {State["line"]} */
export const RESTING = { is: "resting" };

/** The request in flight. @param {State} state @returns {Asked | null} */
export const inFlight = ({ line }) => ("asked" in line ? line.asked : null);

/** Are the settings about to be replaced? @param {State} state */
export const isLoading = (state) => Boolean(state.due?.load ?? inFlight(state)?.body.load);

/** Is nothing on its way? @param {State} state */
export const isQuiet = (state) => !inFlight(state) && !state.due && !state.job;

/** Ask about the present settings again. @param {State} state @returns {State} */
export const refresh = (state) => ({ ...state, due: state.due ?? { load: null, failures: 0 } });

/** @param {State} state @returns {State} */
export const rest = (state) => (state.line.is === "free" ? { ...state, line: RESTING } : state);

/** @param {State} state @returns {State} */
export const endRest = (state) => (state.line.is === "resting" ? { ...state, line: FREE } : state);

/** @param {State} state @param {Request["mode"]} mode @param {Load | null} load
 * @returns {Request} */
export const requestOf = (state, mode, load = null) => ({
  settings: state.settings,
  mode,
  load,
  moved: state.moved,
  flat: state.flat,
  charts: state.history,
  build: state.config.build,
});

/** @param {State} state @returns {State} */
export function sendIfDue(state) {
  if (!state.due || state.line.is !== "free") return state;
  const { load, failures } = state.due;
  const body = requestOf(state, (!load && state.hand?.mode) || "final", load);
  // A load replaces the settings, so changes made since it was asked for need their own request.
  const patches = load ? state.patches : [];
  const revision = state.revision - Number(patches.length > 0);
  const due = patches.length ? { load: null, failures: 0 } : null;
  return { ...state, line: { is: "asking", asked: { revision, body, failures } }, due, patches };
}
