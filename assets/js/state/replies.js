// How a reply changes the state, whether it comes from the server or from a track.
/** @import { Drag, Fault, Reply, SentRequest, State } from "../types" */
import { plotsAfter } from "./curve.js";
import { setJob } from "./jobs.js";
import { cachedReply, cachePreview, isComplete } from "./prefetch.js";
import {
  BACKOFF,
  endBackoff,
  IDLE,
  isLoading,
  requestBody,
  requestInFlight,
  scheduleRequest,
  startBackoff,
} from "./request.js";
import { isStale } from "./selectors.js";
import { applyPatch, changeSettings, updateAddress } from "./settings.js";
import { scaleStops } from "./sliders.js";

const MAX_FAILURES = 3; // a network that has just woken up often drops the first request
const OFFLINE = "The server is not answering. Your parameters are kept.";

/** @param {State} state @param {SentRequest} sent @param {Reply} reply @returns {State} */
export function onReply(state, sent, reply) {
  if (sent !== requestInFlight(state)) return state;
  const { mode, load } = sent.body;
  let next = { ...state, request: IDLE };
  if (mode === "preview") next = cachePreview(next, sent.body, reply);
  if (mode === "final" && reply.version !== state.serverVersion) {
    next = { ...next, serverVersion: reply.version, tracks: [] };
  }
  if (state.nextRequest?.load || state.request.status === "superseded") return next;
  if (reply.settings && mode === "final") {
    next.settings = state.unsentPatches.reduce(applyPatch, reply.settings);
  }
  if (reply.notice || (load && reply.settings)) next.notice = reply.notice;
  if (load) {
    next.axisResets = state.axisResets + 1;
    next.controls = { ...state.controls, notes: {} };
  }
  // A final reply to earlier settings is dropped. A preview is shown even so: during a drag it
  // nearly always trails the slider, but it is newer than the picture on screen.
  if (mode === "final" && sent.revision !== state.revision) return next;

  if (reply.declined === "busy" && !reply.indicator) {
    return next.drag ? startBackoff(scheduleRequest(next)) : next;
  }
  next = showReply(next, sent, reply);
  if (reply.fault) return fail(next, reply.fault);
  if (mode === "final") return afterFinalReply(next, reply);
  return next.drag ? afterPreview(next, next.drag, reply) : next;
}

/** If the dragged slider's track has the current stop, show that reply and send no request.
 * @param {State} state @returns {State} */
export function showCachedReply(state) {
  const { drag, request, revision } = state;
  const needsReply = state.nextRequest || request.status === "inFlight";
  if (!drag || isLoading(state) || !needsReply) return state;
  const body = requestBody(state, "preview");
  const reply = cachedReply(state, body);
  if (!reply) return state;
  /** @type {State} */
  const next = {
    ...state,
    nextRequest: null,
    request: request.status === "inFlight" ? { ...request, status: "superseded" } : request,
  };
  return afterPreview(showReply(next, { revision, body }, reply), drag, reply);
}

/** Copy a reply's picture, indicator and messages into the state.
 * @param {State} state @param {Omit<SentRequest, "failures">} sent @param {Reply} reply
 * @returns {State} */
function showReply(state, { revision, body }, reply) {
  const next = { ...state, predictedIndicator: reply.indicator ?? null };
  if (body.mode === "final") next.lesson = reply.lesson;
  if (reply.controls) {
    // A note that a value was adjusted stays until the user's next change.
    const earlier = body.mode === "final" ? state.controls.notes : {};
    const notes = { ...earlier, ...reply.controls.notes };
    const curves = plotsAfter(state, reply.controls.curves, Boolean(body.load));
    next.controls = { ...reply.controls, notes, curves };
    const { stops, numbers } = reply.controls;
    next.scaledStops =
      stops ?? scaleStops(state.config, body.load ? {} : state.scaledStops, numbers);
  }
  if (reply.content) {
    const settings = body.load ? reply.settings : body.settings;
    const requestedView = settings?.view.view ?? state.config.viewDefaults.view;
    next.shown = { revision, requestedView, content: reply.content };
    next.lagging = false;
  }
  // A reply with no picture has only a predicted indicator. That would flicker if the measured one
  // followed at once, so it is shown only when the picture will be long in coming.
  const waitsLong = body.mode === "forecast" || ["costly", "slow"].includes(reply.declined);
  if (reply.content || isInvalid(reply) || waitsLong || state.lagging) {
    next.indicator = reply.indicator;
  }
  return next;
}

/** @param {Reply} reply */
const isInvalid = (reply) => Object.keys(reply.controls?.errors ?? {}).length > 0;

/** Decide how a drag goes on, now that a preview has been shown or declined.
 * @param {State} state @param {Drag} drag @param {Reply} reply @returns {State} */
function afterPreview(state, drag, reply) {
  if (reply.declined === "busy") return startBackoff(scheduleRequest(state));
  // Playback shows every stop in full, so it follows an incomplete preview with a final request.
  const isWhole = isInvalid(reply) || (reply.content && isComplete(reply));
  if (state.playback && !isWhole) return scheduleRequest({ ...state, drag: null });
  // After one preview has run out of time, the rest of the drag requests only the indicator.
  const mode = reply.declined === "slow" ? "forecast" : drag.mode;
  const names = Object.keys(reply.controls?.notes ?? {});
  const adjusted = Object.fromEntries(
    names.map((name) => [name, reply.settings?.form[name] ?? ""]),
  );
  const next = { ...state, drag: { ...drag, mode, adjusted } };
  return reply.content && !next.job
    ? { ...next, status: { phase: "live", text: reply.content.summary } }
    : next;
}

/** Update the address, and start the job that the reply names, if any.
 * @param {State} state @param {Reply} reply @returns {State} */
function afterFinalReply(state, reply) {
  let next = state;
  if (reply.query) {
    const address = { ...state.address, scenarios: reply.query, fileName: reply.fileName };
    next = { ...state, address };
    if (!state.playback) next = updateAddress(next);
  }
  if (isInvalid(reply)) {
    // Input that cannot be read has no indicator. A refused run has one, which gives the reason.
    const { indicator, fixes } = reply;
    const text = `Not solved. ${indicator?.reason ?? "See the message by the control."}`;
    return { ...setJob(next, null), lagging: true, status: { phase: "invalid", text, fixes } };
  }
  next = setJob(next, reply.job);
  return reply.job
    ? next
    : { ...next, status: { phase: "done", text: reply.content?.summary ?? "" } };
}

/** @param {State} state @param {Fault} fault @returns {State} */
function fail(state, { code, text }) {
  const status = { phase: /** @type {const} */ ("failed"), text, fault: code };
  return { ...state, job: null, drag: null, playback: null, lagging: isStale(state), status };
}

/** A request got no answer: back off and send it again, or go offline.
 * @param {State} state @param {SentRequest} sent @returns {State} */
export function onRequestFailed(state, sent) {
  if (sent !== requestInFlight(state)) return state;
  const failures = sent.failures + 1;
  const load = state.nextRequest?.load ?? sent.body.load;
  const waiting = { ...state, request: BACKOFF };
  if (failures < MAX_FAILURES) return { ...waiting, nextRequest: { load, failures } };
  // The request stays scheduled, so that Retry still loads what the user chose.
  const nextRequest = { load, failures: 0 };
  return fail({ ...waiting, nextRequest }, { code: "offline", text: OFFLINE });
}

/** @param {State} state @returns {State} */
export function retry(state) {
  const status = { phase: /** @type {const} */ ("working"), text: "Trying again…" };
  return { ...endBackoff(changeSettings(state, {}, false)), status };
}

/** The picture has been stale for long enough to notice: mark it, and show the predicted indicator.
 * @param {State} state @returns {State} */
export function markLagging(state) {
  if (!isStale(state)) return state;
  const indicator = (!state.progressCount && state.predictedIndicator) || state.indicator;
  return { ...state, lagging: true, indicator };
}
