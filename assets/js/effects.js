// Side effects. After each change of the state, these send the requests, set the timers and write
// the address that the new state calls for.
/** @import { Dispatch, PrefetchRequest, SentRequest, Source, State } from "./types" */

import { keyedTimer, SERVER_TIMEOUT } from "./network/timers.js";
import { requestInFlight } from "./state/request.js";
import { isOffline, isStale } from "./state/selectors.js";
import { playbackDelay } from "./state/sliders.js";

// All in milliseconds.
const LAG_DELAY = 400; // a picture is marked once it has been stale for this long
const BACKOFF = 350;
const MAX_PREFETCH_BACKOFF = 8000;
const ADDRESS_THROTTLE = 400; // Safari throws an error at over 100 changes in 30 s

/** @param {Source} source @param {() => State} current @param {Dispatch} dispatch
 * @returns {(state: State, before: State) => void} */
export function createEffects(source, current, dispatch) {
  const setTimers = createTimers(dispatch);
  const writeAddress = createAddressWriter(current);

  /** @param {SentRequest} sent */
  async function sendRequest(sent) {
    const reply = await source.fetchReply(sent.body);
    dispatch(reply ? { type: "reply", sent, reply } : { type: "requestFailed", sent });
  }

  /** @param {PrefetchRequest} body */
  async function sendPrefetch(body) {
    dispatch({ type: "prefetched", batch: await source.prefetch(body) });
  }

  return function runEffects(state, before) {
    const [sent, { prefetch }] = [requestInFlight(state), state];
    if (sent && sent !== requestInFlight(before)) sendRequest(sent);
    if (prefetch.status === "inFlight" && prefetch !== before.prefetch) sendPrefetch(prefetch.body);
    if (state.jobRequest !== before.jobRequest) source.sendJobRequest(state.jobRequest);
    if (state.address !== before.address) writeAddress();
    const [name, step] = lessonStepOf(state);
    const isNewStep = `${[name, step]}` !== `${lessonStepOf(before)}`;
    if (name && isNewStep) source.loadLessonStep({ name, step });
    setTimers(state);
  };
}

/** @param {State} state @returns {[string | undefined, number]} */
const lessonStepOf = ({ settings: { page } }) => [page.lesson, Number(page.step ?? 1)];

/** @param {Dispatch} dispatch @returns {(state: State) => void} */
function createTimers(dispatch) {
  const lag = keyedTimer(() => dispatch({ type: "markLagging" }));
  const requestBackoff = keyedTimer(() => dispatch({ type: "backoffEnded" }));
  const prefetchBackoff = keyedTimer(() => dispatch({ type: "prefetchBackoffEnded" }));
  const jobTimeout = keyedTimer(() => dispatch({ type: "jobTimeout" }));
  const playback = keyedTimer(() =>
    requestAnimationFrame(() => dispatch({ type: "advancePlayback" })),
  );

  return function setTimers(state) {
    const { request, prefetch, jobRequest } = state;
    lag(isStale(state) && !state.lagging && (state.shown ?? true), LAG_DELAY);
    // The jitter keeps a whole class from retrying at the same moment.
    const backoff = BACKOFF * (1 + Math.random());
    requestBackoff(request.status === "backoff" && !isOffline(state), backoff);
    const doubled = Math.min(backoff * 2 ** (prefetch.refusals - 1), MAX_PREFETCH_BACKOFF);
    prefetchBackoff(prefetch.status === "backoff", doubled);
    jobTimeout(state.job && `${jobRequest.serial} ${state.progressCount}`, SERVER_TIMEOUT);
    const delay = playbackDelay(state);
    playback(delay !== null && state.settings, delay ?? 0);
  };
}

/** @param {() => State} current */
function createAddressWriter(current) {
  let [entries, isThrottled] = [0, false];
  return function writeAddress() {
    const { address } = current();
    if (isThrottled || !address.search || address.search === location.search) return;
    try {
      history[address.entries > entries ? "pushState" : "replaceState"](null, "", address.search);
    } catch {
      // A sandboxed iframe may not use the history. Share still works, since it reads the state.
      return;
    }
    [entries, isThrottled] = [address.entries, true];
    setTimeout(() => {
      isThrottled = false;
      writeAddress();
    }, ADDRESS_THROTTLE);
  };
}
