// What the server's replies do to the state.
/** @import { Asked, Fault, Reply, State } from "../types" */
import { order } from "./jobs.js";
import { isStale } from "./reading.js";
import { reaching } from "./scales.js";
import { patched, readdress, refresh, revise } from "./settings.js";

const MOST_FAILURES = 3; // a network that has just woken up often drops the first request
const OFFLINE = "The server is not answering. Your parameters are kept.";

/** @param {State} state @param {Asked} asked @param {Reply} reply @returns {State} */
export function receive(state, asked, reply) {
  if (asked !== state.asked) return state;
  const { lane, load } = asked.body;
  let next = { ...state, asked: /** @type {Asked | null} */ (null) };
  if (state.due?.load) return next;
  if (reply.settings && lane === "settle") {
    next.settings = state.patches.reduce(patched, reply.settings);
  }
  if (reply.notice || (load && reply.settings)) next.notice = reply.notice;
  if (load) next = { ...next, fits: state.fits + 1, controls: { ...state.controls, notes: {} } };
  // A held slider is always ahead of its previews, and each is newer than what is on screen.
  if (lane === "settle" && asked.revision !== state.revision) return next;

  next = show({ ...next, answer: { asked, reply } }, asked, reply);
  if (reply.fault) return fail(next, reply.fault);
  if (lane === "settle") return conclude(next, reply);
  if (next.hand) return follow(next, next.hand, reply);
  return letGo(next);
}

/** @param {State} state @param {Asked} asked @param {Reply} reply @returns {State} */
function show(state, { revision, body }, reply) {
  const next = { ...state };
  if (body.lane === "settle") next.lesson = reply.lesson;
  if (reply.controls) {
    // A note that a value was moved stays until the user's next change.
    const earlier = body.lane === "settle" ? state.controls.notes : {};
    next.controls = { ...reply.controls, notes: { ...earlier, ...reply.controls.notes } };
    next.stops = reaching(state.config, body.load ? {} : state.stops, reply.controls.numbers);
  }
  if (reply.scene) {
    const asked = body.settings.view.view ?? state.config.viewDefaults.view;
    const view = body.load ? (reply.settings?.view.view ?? state.config.viewDefaults.view) : asked;
    next.shown = { revision, asked: view, scene: reply.scene };
    next.lagging = false;
  }
  // A forecast that the measurement would replace at once is only a flicker.
  const waitsLong = body.lane === "forecast" || ["costly", "slow"].includes(reply.declined);
  if (isInvalid(reply)) next.indicator = null;
  else if (reply.scene || waitsLong || state.lagging) next.indicator = reply.indicator;
  return next;
}

/** @param {Reply} reply */
const isInvalid = (reply) => Object.keys(reply.controls?.errors ?? {}).length > 0;

/** A preview has come, and the slider is still held.
 * @param {State} state @param {NonNullable<State["hand"]>} hand @param {Reply} reply
 * @returns {State} */
function follow(state, hand, reply) {
  if (reply.declined === "busy") return { ...refresh(state), resting: true };
  // Its cost was not foreseen, so each further try would waste as much again.
  const next =
    reply.declined === "slow" ? { ...state, hand: { ...hand, lane: "forecast" } } : state;
  const isWhole = reply.scene && !Object.values(reply.scene.panels).some((panel) => panel.pending);
  const held = /** @type {State} */ (next);
  if (held.sweep && !isWhole && !isInvalid(reply)) {
    // Play has no hurry: it waits for the workers at each stop.
    return refresh({ ...held, hand: null });
  }
  return reply.scene && !held.job
    ? { ...held, status: { phase: "live", text: reply.scene.summary } }
    : held;
}

/** The slider is free. If its last preview is still right, that says what is left to do.
 * @param {State} state @returns {State} */
export function letGo(state) {
  const free = { ...state, hand: null, resting: false };
  if (state.asked) return free;
  const { answer } = state;
  if (answer?.asked.revision !== state.revision || !answer.reply.scene) return refresh(free);
  const form = answer.reply.settings?.form ?? state.settings.form;
  return conclude({ ...free, due: null, settings: { ...state.settings, form } }, answer.reply);
}

/** @param {State} state @param {Reply} reply @returns {State} */
function conclude(state, reply) {
  let next = state;
  if (reply.query) {
    const address = { ...state.address, scenarios: reply.query, fileName: reply.fileName };
    next = { ...state, address };
    if (!state.sweep) next = readdress(next);
  }
  if (isInvalid(reply)) {
    const text = "Not solved: see the message by the control.";
    return { ...order(next, null), lagging: true, status: { phase: "invalid", text } };
  }
  next = order(next, reply.job);
  return reply.job
    ? next
    : { ...next, status: { phase: "done", text: reply.scene?.summary ?? "" } };
}

/** @param {State} state @param {Fault} fault @returns {State} */
function fail(state, { code, text }) {
  const status = { phase: /** @type {const} */ ("failed"), text, fault: code };
  return { ...state, job: null, hand: null, sweep: null, lagging: isStale(state), status };
}

/** @param {State} state @param {Asked} asked @returns {State} */
export function unanswered(state, asked) {
  if (asked !== state.asked) return state;
  const failures = asked.failures + 1;
  const due = { load: state.due?.load ?? asked.body.load, failures };
  if (failures < MOST_FAILURES) return { ...state, asked: null, due, resting: true };
  // What was to be loaded is kept for the next try.
  const paused = { ...state, asked: null, due: { ...due, failures: 0 }, resting: true };
  return fail(paused, { code: "offline", text: OFFLINE });
}

/** @param {State} state @returns {State} */
export function retry(state) {
  const status = { phase: /** @type {const} */ ("working"), text: "Trying again…" };
  return { ...revise(state, {}, false), resting: false, status };
}

/** The picture has been behind for long enough to notice. @param {State} state @returns {State} */
export function lagged(state) {
  if (!isStale(state)) return state;
  const latest = state.answer?.reply;
  const indicator = latest && !isInvalid(latest) ? latest.indicator : state.indicator;
  return { ...state, lagging: true, indicator: state.news ? state.indicator : indicator };
}
