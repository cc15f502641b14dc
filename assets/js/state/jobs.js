// The page's one background job. A newer one supersedes it, and news of an older one is ignored.
/** @import { Job, JobProgress, JobResult, State } from "../types" */
import { refresh, rest } from "./request.js";
import { isStale } from "./selectors.js";
import { load } from "./settings.js";

const MOST_TRIES = 3;
const DROPPED = "The server loses this result before it can be shown. Its store may be too small.";
const LOST = "Lost contact with the server. Your parameters are kept.";
/** @type {Partial<Record<JobProgress["workers"], string>>} */
const WAITING = {
  starting: "Starting the solver…",
  compiling: "Compiling the solver. Only the first start does this, for about half a minute…",
};

/** Start a job, or with null stop it. @param {State} state @param {Job | null} job
 * @returns {State} */
export function order(state, job) {
  if (job?.key === state.job?.key) return state;
  if (job && state.tries[job.key] >= MOST_TRIES) return stop(order(state, null), DROPPED);
  const sent = { ...state.order, serial: state.order.serial + 1, task: job?.task ?? null };
  const next = { ...state, job, order: sent, news: 0 };
  return job ? { ...next, status: { phase: "working", text: `${job.label}…`, quiet: true } } : next;
}

/** @param {State} state @param {string} text @returns {State} */
function stop(state, text) {
  const ended = { ...state, job: null, sweep: null, lagging: isStale(state) };
  return { ...ended, status: { phase: "failed", text, fault: text === LOST ? "offline" : "job" } };
}

/** @param {State} state @param {JobProgress} news @returns {State} */
export function hear(state, news) {
  if (!state.job || news.serial !== state.order.serial) return state;
  const next = { ...state, news: state.news + 1 };
  if (news.phase === "queued") {
    const place = `Waiting for a free worker (${news.ahead ?? 0} ahead in the queue)…`;
    // An empty bar, since a moving one would take processor time from the workers.
    const text = WAITING[news.workers] ?? place;
    return { ...next, status: { phase: "working", text, fraction: 0 } };
  }
  const indicator = news.indicator && !state.hand ? news.indicator : state.indicator;
  const text = `${state.job.label}…`;
  return { ...next, indicator, status: { phase: "working", text, fraction: news.fraction } };
}

/** @param {State} state @param {JobResult} outcome @returns {State} */
export function end(state, { serial, code, failure }) {
  if (!state.job || serial !== state.order.serial) return state;
  if (code === "failed") return stop(state, failure);
  // A request lapses while the page or its machine sleeps, which is no fault of the job's.
  if (code === "lapsed") return { ...rest(refresh(state)), job: null };
  const next = { ...tried(state, state.job.key), job: null };
  // A cure is for the settings that it was asked for, and the user may have moved on.
  const isCure = state.job.task.kind === "accuracy-fix" && !state.hand && !isStale(state);
  return isCure ? { ...load(next, { type: "accuracy-fix" }), tries: next.tries } : refresh(next);
}

/** Nothing has been heard of the job for too long. @param {State} state @returns {State} */
export function silence(state) {
  if (!state.job) return state;
  // Only silences with no news between them count against the server.
  const next = tried(state.news ? { ...state, tries: {} } : state, "");
  return next.tries[""] >= MOST_TRIES ? stop(next, LOST) : { ...refresh(next), job: null };
}

/** @param {State} state @param {string} key @returns {State} */
const tried = (state, key) => ({
  ...state,
  tries: { ...state.tries, [key]: (state.tries[key] ?? 0) + 1 },
});

/** @param {State} state @returns {State} */
export function cancel(state) {
  const stopped = { ...order(state, null), sweep: null, lagging: isStale(state) };
  return { ...stopped, status: { phase: "cancelled", text: "Cancelled." } };
}
