// What the server's replies do to the state.
/** @import { Asked, Fault, Hand, Reply, State } from "../types" */
import { plotAfter } from "./curve.js";
import { order } from "./jobs.js";
import { heldReply, isComplete, keepPreview } from "./prefetch.js";
import {
  endRest,
  FREE,
  inFlight,
  isLoading,
  RESTING,
  refresh,
  requestOf,
  rest,
} from "./request.js";
import { reaching } from "./scales.js";
import { isStale } from "./selectors.js";
import { amend, patched, readdress, revise } from "./settings.js";

const MOST_FAILURES = 3; // a network that has just woken up often drops the first request
const OFFLINE = "The server is not answering. Your parameters are kept.";

/** @param {State} state @param {Asked} asked @param {Reply} reply @returns {State} */
export function receive(state, asked, reply) {
  if (asked !== inFlight(state)) return state;
  const { mode, load } = asked.body;
  let next = { ...state, line: FREE };
  if (mode === "preview") next = keepPreview(next, asked.body, reply);
  if (mode === "final" && reply.version !== state.version) {
    next = { ...next, version: reply.version, tracks: [] };
  }
  if (state.due?.load || state.line.is === "overtaken") return next;
  if (reply.settings && mode === "final") {
    next.settings = state.patches.reduce(patched, reply.settings);
  }
  if (reply.notice || (load && reply.settings)) next.notice = reply.notice;
  if (load) next = { ...next, fits: state.fits + 1, controls: { ...state.controls, notes: {} } };
  // A held slider is always ahead of its previews, and each is newer than what is on screen.
  if (mode === "final" && asked.revision !== state.revision) return next;

  if (reply.declined === "busy" && !reply.indicator) return next.hand ? rest(refresh(next)) : next;
  next = show(next, asked, reply);
  if (reply.fault) return fail(next, reply.fault);
  if (mode === "final") return conclude(next, reply);
  return next.hand ? follow(next, next.hand, reply) : next;
}

/** If a track has the held slider's picture, no request is needed.
 * @param {State} state @returns {State} */
export function showIfHeld(state) {
  const { hand, line, revision } = state;
  if (!hand || isLoading(state) || !(state.due || line.is === "asking")) return state;
  const body = requestOf(state, "preview");
  const reply = heldReply(state, body);
  if (!reply) return state;
  /** @type {State} */
  const next = {
    ...state,
    due: null,
    line: line.is === "asking" ? { ...line, is: "overtaken" } : line,
  };
  return follow(show(next, { revision, body }, reply), hand, reply);
}

/** @param {State} state @param {Omit<Asked, "failures">} asked @param {Reply} reply
 * @returns {State} */
function show(state, { revision, body }, reply) {
  const next = { ...state, predicted: isInvalid(reply) ? null : (reply.indicator ?? null) };
  if (body.mode === "final") next.lesson = reply.lesson;
  if (reply.controls) {
    // A note that a value was moved stays until the user's next change.
    const earlier = body.mode === "final" ? state.controls.notes : {};
    const notes = { ...earlier, ...reply.controls.notes };
    const aversion = plotAfter(state, reply.controls.aversion);
    next.controls = { ...reply.controls, notes, aversion };
    const { stops, numbers } = reply.controls;
    next.stops = stops ?? reaching(state.config, body.load ? {} : state.stops, numbers);
  }
  if (reply.content) {
    const asked = body.settings.view.view ?? state.config.viewDefaults.view;
    const view = body.load ? (reply.settings?.view.view ?? state.config.viewDefaults.view) : asked;
    next.shown = { revision, asked: view, content: reply.content };
    next.lagging = false;
  }
  // A forecast that the measurement would replace at once is only a flicker.
  const waitsLong = body.mode === "forecast" || ["costly", "slow"].includes(reply.declined);
  if (isInvalid(reply)) next.indicator = null;
  else if (reply.content || waitsLong || state.lagging) next.indicator = reply.indicator;
  return next;
}

/** @param {Reply} reply */
const isInvalid = (reply) => Object.keys(reply.controls?.errors ?? {}).length > 0;

/** A preview has come, and the slider is still held.
 * @param {State} state @param {Hand} hand @param {Reply} reply @returns {State} */
function follow(state, hand, reply) {
  if (reply.declined === "busy") return rest(refresh(state));
  // Play has no hurry: it waits for the workers at each stop.
  const isWhole = isInvalid(reply) || (reply.content && isComplete(reply));
  if (state.sweep && !isWhole) return refresh({ ...state, hand: null });
  // Its cost was not foreseen, so each further try would waste as much again.
  const mode = reply.declined === "slow" ? "forecast" : hand.mode;
  const moved = Object.keys(reply.controls?.notes ?? {});
  const pushed = Object.fromEntries(moved.map((name) => [name, reply.settings?.form[name] ?? ""]));
  const held = { ...state, hand: { ...hand, mode, pushed } };
  return reply.content && !held.job
    ? { ...held, status: { phase: "live", text: reply.content.summary } }
    : held;
}

/** The slider is free, and the server is asked what is left to do.
 * @param {State} state @returns {State} */
export function letGo(state) {
  // If the picture is behind, so are the values that gave way; the server then finds them.
  const next = amend(state, { form: isStale(state) ? {} : state.hand?.pushed });
  return { ...endRest(refresh(next)), hand: null };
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
    : { ...next, status: { phase: "done", text: reply.content?.summary ?? "" } };
}

/** @param {State} state @param {Fault} fault @returns {State} */
function fail(state, { code, text }) {
  const status = { phase: /** @type {const} */ ("failed"), text, fault: code };
  return { ...state, job: null, hand: null, sweep: null, lagging: isStale(state), status };
}

/** @param {State} state @param {Asked} asked @returns {State} */
export function unanswered(state, asked) {
  if (asked !== inFlight(state)) return state;
  const failures = asked.failures + 1;
  const due = { load: state.due?.load ?? asked.body.load, failures };
  if (failures < MOST_FAILURES) return { ...state, line: RESTING, due };
  // What was to be loaded is kept for the next try.
  const paused = { ...state, line: RESTING, due: { ...due, failures: 0 } };
  return fail(paused, { code: "offline", text: OFFLINE });
}

/** @param {State} state @returns {State} */
export function retry(state) {
  const status = { phase: /** @type {const} */ ("working"), text: "Trying again…" };
  return { ...endRest(revise(state, {}, false)), status };
}

/** The picture has been behind for long enough to notice. @param {State} state @returns {State} */
export function lagged(state) {
  if (!isStale(state)) return state;
  const indicator = (!state.news && state.predicted) || state.indicator;
  return { ...state, lagging: true, indicator };
}
