// What a new state sets going: requests, the background job, timers and the address.
/** @import { Asked, Config, Dispatch, Loose, State } from "./types" */
import { mismatch } from "./state/checking.js";
import { framesKey, hasFrames, isQuiet, isStale, routeQuery } from "./state/reading.js";
import { dwell } from "./state/sliders.js";
import { isOffline } from "./state/step.js";

// In milliseconds.
const NOTICEABLE = 400;
const REST = 350;
const IDLE = 600;
const BUSY = 5000;
const PATIENCE = 8000;
const BETWEEN_ADDRESSES = 400; // Safari throws at over 100 changes in 30 s
const TICK = 100;

/** Calls `expired` after a time, not counting spells in which the page was busy or asleep.
 * @param {number} time @param {() => void} expired @returns {() => void} to stop it */
function countdown(time, expired) {
  let ticks = Math.max(1, Math.round(time / TICK));
  const timer = setInterval(() => {
    if (--ticks > 0) return;
    clearInterval(timer);
    expired();
  }, time / ticks);
  return () => clearInterval(timer);
}

/** A countdown that runs while its reason lasts, and starts again when that changes. */
function alarm() {
  /** @type {unknown} */
  let running = null;
  let stop = () => {};
  /** @param {unknown} reason @param {number} time @param {() => void} ring */
  return (reason, time, ring) => {
    if (reason === running) return;
    stop();
    running = reason;
    if (reason) stop = countdown(time, ring);
  };
}

/** @param {Config} config @param {string} type @param {unknown} message @returns {Loose} */
export function checked(config, type, message) {
  const problem = mismatch(config.schema, type, message);
  if (problem) throw new TypeError(`A message is not as declared: ${problem}`);
  return message;
}

/** @param {Config} config @param {Asked} asked @param {Dispatch} dispatch */
async function ask(config, asked, dispatch) {
  const aborting = new AbortController();
  const stop = countdown(PATIENCE, () => aborting.abort());
  const reply = await fetch(`${config.base}_update`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(asked.body),
    signal: aborting.signal,
  })
    .then(async (response) => {
      if (response.ok) return response.json();
      // A proxy answers 502 for a server that is away.
      if (response.status >= 500) return null;
      return { fault: { code: "refused", text: await response.text() } };
    })
    .catch(() => null);
  stop();
  if (!reply) return dispatch({ type: "unanswered", asked });
  const problem = reply.fault ? "" : mismatch(config.schema, "Reply", reply);
  const fault = { code: "internal", text: `The server's reply is not as declared: ${problem}.` };
  dispatch({ type: "reply", asked, reply: problem ? { fault } : reply });
}

/** @param {() => State} current @param {Dispatch} dispatch */
export function reactor(current, dispatch) {
  const alarms = { lag: alarm(), rest: alarm(), job: alarm(), play: alarm(), frames: alarm() };
  const address = addressWriter(current);

  /** A busy server declines, and is asked again later. @param {State} state */
  async function prefetch(state) {
    const [key, values] = [framesKey(state), state.shown?.scene.sliders[0].values ?? []];
    const url = `${state.config.base}_frames?${routeQuery(state)}`;
    const response = await fetch(url, { headers: { "X-Prefetch": "1" } }).catch(() => null);
    if (response?.status === 204 && wantedFrames(current()) === key) {
      return alarms.frames(response, BUSY, () => prefetch(current()));
    }
    const pictures = response?.status === 200 && (await response.json().catch(() => null));
    if (pictures?.length !== values.length) return;
    for (const picture of pictures) checked(state.config, "Picture", picture);
    dispatch({ type: "frames", frames: { key, values, pictures } });
  }

  /** @param {State} state @param {State} before */
  return (state, before) => {
    if (state.asked && state.asked !== before.asked) ask(state.config, state.asked, dispatch);
    if (state.order !== before.order)
      window.dash_clientside.set_props("job", { data: state.order });
    if (state.address !== before.address) address();

    const behind = isStale(state) && !state.lagging && (state.shown ?? true);
    alarms.lag(behind, NOTICEABLE, () => dispatch({ type: "lagged" }));
    // Each page rests for a time of its own, so that a class does not ask again all at once.
    const rest = REST * (1 + Math.random());
    alarms.rest(state.resting && !isOffline(state), rest, () => dispatch({ type: "rested" }));
    const heard = state.job && `${state.order.serial} ${state.news}`;
    alarms.job(heard, PATIENCE, () => dispatch({ type: "silence" }));
    const pause = dwell(state);
    const place = pause !== null && state.settings;
    alarms.play(place, pause ?? 0, () => requestAnimationFrame(() => dispatch({ type: "tick" })));
    alarms.frames(wantedFrames(state), IDLE, () => prefetch(current()));
  };
}

/** @param {State} state */
function wantedFrames(state) {
  const isIdle = isQuiet(state) && !state.hand && state.status.phase === "done";
  return isIdle && !isStale(state) && !hasFrames(state) && framesKey(state);
}

/** @param {() => State} current */
function addressWriter(current) {
  let [steps, waiting] = [0, false];
  return function write() {
    const { address } = current();
    if (waiting || !address.search || address.search === location.search) return;
    try {
      history[address.steps > steps ? "pushState" : "replaceState"](null, "", address.search);
    } catch {
      // A frame may be denied its history. Share makes its links from the state.
      return;
    }
    [steps, waiting] = [address.steps, true];
    setTimeout(() => {
      waiting = false;
      write();
    }, BETWEEN_ADDRESSES);
  };
}
