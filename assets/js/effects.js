// Side effects. After each change of the state, these send the requests, set the timers and write
// the address that the new state calls for.
/** @import { Config, Dispatch, Loose, PrefetchRequest, SentRequest, Source, State } from "./types" */

import { keyedTimer, SERVER_TIMEOUT } from "./network/timers.js";
import { mismatch } from "./state/checking.js";
import { requestInFlight } from "./state/request.js";
import { isOffline, isStale } from "./state/selectors.js";
import { playbackDelay } from "./state/sliders.js";

// All in milliseconds.
const LAG_DELAY = 400; // a picture is marked once it has been stale for this long
const BACKOFF = 350;
const MAX_PREFETCH_BACKOFF = 8000;
const ADDRESS_THROTTLE = 400; // Safari throws an error at over 100 changes in 30 s

/** @param {Config} config @param {string} type @param {unknown} message @returns {Loose} */
export function checked(config, type, message) {
  const problem = mismatch(config.schema, type, message);
  if (problem) throw new TypeError(`A message is not as declared: ${problem}`);
  return message;
}

/** @param {Source} source @param {() => State} current @param {Dispatch} dispatch
 * @returns {(state: State, before: State) => void} */
export function createEffects(source, current, dispatch) {
  const setTimers = createTimers(dispatch);
  const writeAddress = createAddressWriter(current);
  const { schema } = current().config;

  /** @param {SentRequest} sent */
  async function sendRequest(sent) {
    /** @type {Loose} */
    const reply = await source.fetchReply(sent.body);
    if (!reply) return dispatch({ type: "requestFailed", sent });
    const problem = reply.fault ? "" : mismatch(schema, "Reply", reply);
    const fault = { code: "internal", text: `The server's reply is not as declared: ${problem}.` };
    dispatch({ type: "reply", sent, reply: problem ? { fault } : reply });
  }

  /** @param {PrefetchRequest} body */
  async function sendPrefetch(body) {
    const batch = await source.prefetch(body);
    const replies = Object.values(batch?.replies ?? {});
    const isDamaged = replies.some((reply) => reply && mismatch(schema, "Reply", reply));
    dispatch({ type: "prefetched", batch: isDamaged ? null : batch });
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
