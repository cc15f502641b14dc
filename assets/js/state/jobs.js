// The page's background job. There is at most one: a new job replaces it, and messages about a
// replaced job are recognised by their serial number and ignored.
/** @import { Job, JobProgress, JobResult, State } from "../types" */
import { scheduleRequest, startBackoff } from "./request.js";
import { isStale } from "./selectors.js";
import { loadSettings } from "./settings.js";

const MAX_ATTEMPTS = 3;
const TIMEOUTS = ""; // the key under which `jobAttempts` counts timeouts
const RESULT_LOST =
  "The server loses this result before it can be shown. Its store may be too small.";
const CONTACT_LOST = "Lost contact with the server. Your parameters are kept.";
/** @type {Partial<Record<JobProgress["workers"], string>>} */
const WORKERS_NOT_READY = {
  starting: "Starting the solver…",
  compiling: "Compiling the solver. Only the first start does this, for about half a minute…",
};

/** Start a job, or with null cancel the current one. effects.js then sends the `jobRequest`.
 * @param {State} state @param {Job | null} job @returns {State} */
export function setJob(state, job) {
  if (job?.key === state.job?.key) return state;
  if (job && state.jobAttempts[job.key] >= MAX_ATTEMPTS) {
    return failJob(setJob(state, null), RESULT_LOST);
  }
  const serial = state.jobRequest.serial + 1;
  const jobRequest = { ...state.jobRequest, serial, task: job?.task ?? null };
  const next = { ...state, job, jobRequest, progressCount: 0 };
  if (!job) return next;
  // A search leaves the picture as it is, so only the status shows that the button has worked.
  const quiet = !isSearching(next);
  return { ...next, status: { phase: "working", text: `${job.label}…`, quiet } };
}

/** Is the job a search for settings that make the picture accurate? @param {State} state */
export const isSearching = (state) => state.job?.task.kind === "accuracy-fix";

/** @param {State} state @param {string} text @returns {State} */
function failJob(state, text) {
  const ended = { ...state, job: null, playback: null, lagging: isStale(state) };
  const fault = text === CONTACT_LOST ? "offline" : "job";
  return { ...ended, status: { phase: "failed", text, fault } };
}

/** @param {State} state @param {JobProgress} progress @returns {State} */
export function onJobProgress(state, progress) {
  if (!state.job || progress.serial !== state.jobRequest.serial) return state;
  const next = { ...state, progressCount: state.progressCount + 1 };
  if (progress.phase === "queued") {
    const queued = `Waiting for a free worker (${progress.ahead ?? 0} ahead in the queue)…`;
    const text = WORKERS_NOT_READY[progress.workers] ?? queued;
    // The bar stays empty, since animating it would take processor time from local workers.
    return { ...next, status: { phase: "working", text, fraction: 0 } };
  }
  const indicator = progress.indicator && !state.drag ? progress.indicator : state.indicator;
  const text = `${state.job.label}…`;
  return { ...next, indicator, status: { phase: "working", text, fraction: progress.fraction } };
}

/** A finished job has put its result in the store, so the page requests its picture again.
 * @param {State} state @param {JobResult} result @returns {State} */
export function onJobResult(state, { serial, code, failure }) {
  if (!state.job || serial !== state.jobRequest.serial) return state;
  if (code === "failed") return failJob(state, failure);
  // A job lapses when the page stops polling, as in a sleeping laptop. That is no failed attempt.
  if (code === "lapsed") return { ...startBackoff(scheduleRequest(state)), job: null };
  const next = { ...countAttempt(state, state.job.key), job: null };
  // An accuracy fix is applied only if the settings have not changed since it was requested.
  const appliesFix = isSearching(state) && !state.drag && !isStale(state);
  if (!appliesFix) return scheduleRequest(next);
  return { ...loadSettings(next, { type: "accuracy-fix" }), jobAttempts: next.jobAttempts };
}

/** The job has sent no progress for too long: start it again, or give up.
 * @param {State} state @returns {State} */
export function onJobTimeout(state) {
  if (!state.job) return state;
  // Timeouts add up only while no progress arrives between them.
  const next = countAttempt(state.progressCount ? { ...state, jobAttempts: {} } : state, TIMEOUTS);
  if (next.jobAttempts[TIMEOUTS] >= MAX_ATTEMPTS) return failJob(next, CONTACT_LOST);
  return { ...scheduleRequest(next), job: null };
}

/** @param {State} state @param {string} key @returns {State} */
const countAttempt = (state, key) => ({
  ...state,
  jobAttempts: { ...state.jobAttempts, [key]: (state.jobAttempts[key] ?? 0) + 1 },
});

/** @param {State} state @returns {State} */
export function cancelJob(state) {
  const stopped = { ...setJob(state, null), playback: null, lagging: isStale(state) };
  return { ...stopped, status: { phase: "cancelled", text: "Cancelled." } };
}
