// What a new state sets going: requests, the background job, timers and the address.
/** @import { Asked, Config, Dispatch, Loose, Source, State, PrefetchRequest } from "./types" */

import { alarm, PATIENCE } from "./network/timers.js";
import { mismatch } from "./state/checking.js";
import { isOffline } from "./state/reducer.js";
import { inFlight } from "./state/request.js";
import { isStale } from "./state/selectors.js";
import { dwell } from "./state/sliders.js";

// In milliseconds.
const NOTICEABLE = 400;
const REST = 350;
const LONGEST_REST = 8000;
const BETWEEN_ADDRESSES = 400; // Safari throws at over 100 changes in 30 s

/** @param {Config} config @param {string} type @param {unknown} message @returns {Loose} */
export function checked(config, type, message) {
  const problem = mismatch(config.schema, type, message);
  if (problem) throw new TypeError(`A message is not as declared: ${problem}`);
  return message;
}

/** @param {Source} source @param {() => State} current @param {Dispatch} dispatch */
export function reactor(source, current, dispatch) {
  const alarms = { lag: alarm(), rest: alarm(), job: alarm(), play: alarm(), ahead: alarm() };
  const address = addressWriter(current);
  const { schema } = current().config;

  /** @param {Asked} asked */
  async function ask(asked) {
    /** @type {Loose} */
    const reply = await source.ask(asked.body);
    if (!reply) return dispatch({ type: "unanswered", asked });
    const problem = reply.fault ? "" : mismatch(schema, "Reply", reply);
    const fault = { code: "internal", text: `The server's reply is not as declared: ${problem}.` };
    dispatch({ type: "reply", asked, reply: problem ? { fault } : reply });
  }

  /** @param {PrefetchRequest} wish */
  async function fetchAhead(wish) {
    const delivery = await source.track(wish);
    const pictures = Object.values(delivery?.pictures ?? {});
    const isDamaged = pictures.some((reply) => reply && mismatch(schema, "Reply", reply));
    dispatch({ type: "delivery", delivery: isDamaged ? null : delivery });
  }

  /** @param {State} state @param {State} before */
  return (state, before) => {
    const [asked, { ahead }] = [inFlight(state), state];
    if (asked && asked !== inFlight(before)) ask(asked);
    if (ahead.is === "asking" && ahead !== before.ahead) fetchAhead(ahead.wish);
    if (state.order !== before.order) source.order(state.order);
    if (state.address !== before.address) address();
    const [name, step] = lessonPlace(state);
    if (name && `${[name, step]}` !== `${lessonPlace(before)}`) source.lesson({ name, step });

    const behind = isStale(state) && !state.lagging && (state.shown ?? true);
    alarms.lag(behind, NOTICEABLE, () => dispatch({ type: "lagged" }));
    // Each page rests for a time of its own, so that a class does not ask again all at once.
    const rest = REST * (1 + Math.random());
    const rests = state.line.is === "resting" && !isOffline(state);
    alarms.rest(rests, rest, () => dispatch({ type: "rested" }));
    const longer = Math.min(rest * 2 ** (ahead.refusals - 1), LONGEST_REST);
    alarms.ahead(ahead.is === "resting", longer, () => dispatch({ type: "restedAhead" }));
    const heard = state.job && `${state.order.serial} ${state.news}`;
    alarms.job(heard, PATIENCE, () => dispatch({ type: "silence" }));
    const pause = dwell(state);
    const place = pause !== null && state.settings;
    alarms.play(place, pause ?? 0, () => requestAnimationFrame(() => dispatch({ type: "tick" })));
  };
}

/** @param {State} state @returns {[string | undefined, number]} */
const lessonPlace = ({ settings: { page } }) => [page.lesson, Number(page.step ?? 1)];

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
