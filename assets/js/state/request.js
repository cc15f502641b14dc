// Requests for a picture. Only one is in flight at a time, so replies arrive in order, and changes
// made meanwhile all go into the next one. docs/architecture.md lists the states of `request`.
/** @import { Load, Request, RequestState, SentRequest, State } from "../types" */

/** @type {RequestState} */
export const IDLE = { status: "idle" };
/** @type {RequestState} */
export const BACKOFF = { status: "backoff" };

/** @param {State} state @returns {SentRequest | null} */
export const requestInFlight = ({ request }) => ("sent" in request ? request.sent : null);

/** Is a link, preset, file or lesson step about to replace the settings? @param {State} state */
export const isLoading = (state) =>
  Boolean(state.nextRequest?.load ?? requestInFlight(state)?.body.load);

/** Is no request scheduled or in flight, and no job running? @param {State} state */
export const isIdle = (state) => !requestInFlight(state) && !state.nextRequest && !state.job;

/** Request the picture of the current settings as soon as possible.
 * @param {State} state @returns {State} */
export const scheduleRequest = (state) => ({
  ...state,
  nextRequest: state.nextRequest ?? { load: null, failures: 0 },
});

/** @param {State} state @returns {State} */
export const startBackoff = (state) =>
  state.request.status === "idle" ? { ...state, request: BACKOFF } : state;

/** @param {State} state @returns {State} */
export const endBackoff = (state) =>
  state.request.status === "backoff" ? { ...state, request: IDLE } : state;

/** @param {State} state @param {Request["mode"]} mode @param {Load | null} load
 * @returns {Request} */
export const requestBody = (state, mode, load = null) => ({
  settings: state.settings,
  mode,
  load,
  moved: state.moved,
  flat: state.flat,
  charts: state.detailsOpen,
  build: state.config.build,
});

/** Put the scheduled request in flight, unless another is. effects.js then sends it.
 * @param {State} state @returns {State} */
export function startRequest(state) {
  if (!state.nextRequest || state.request.status !== "idle") return state;
  const { load, failures } = state.nextRequest;
  const body = requestBody(state, (!load && state.drag?.mode) || "final", load);
  // The server ignores the settings that come with a load. So changes made since the load was
  // scheduled need a second request, and the first reply will already be out of date.
  const unsentPatches = load ? state.unsentPatches : [];
  const needsSecond = unsentPatches.length > 0;
  const sent = { revision: state.revision - Number(needsSecond), body, failures };
  const nextRequest = needsSecond ? { load: null, failures: 0 } : null;
  return { ...state, request: { status: "inFlight", sent }, nextRequest, unsentPatches };
}
