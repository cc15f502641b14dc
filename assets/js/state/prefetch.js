// Prefetching, and the cache of tracks. A track holds the replies at the stops of one slider. Its
// key names every other setting, so a track never has to be invalidated when one of those changes.
/** @import { PrefetchBatch, Reply, Request, State, Texts, Track } from "../types" */
import { isIdle, isLoading, requestBody } from "./request.js";
import { frameSliderOf, isStale, optionOf, positionOf, stopsOf } from "./selectors.js";

export const CACHE_BYTES = 64e6;
// Tracks prefetched at one time. Each may fill an equal share of the cache, so none evicts another.
const MAX_PREFETCHED_TRACKS = 3;
const BYTES_PER_CHARACTER = 1.5; // a reply's memory over its JSON's length; measured as 1.2 to 1.8
const SLOW_NETWORK_STOPS = 16; // on a slow network, only this many nearest stops are prefetched

/** @param {Texts} texts @param {string} name */
const entriesExcept = (texts, name) =>
  Object.entries(texts)
    .filter(([other]) => other !== name)
    .sort();

/** The key of the track of the request's `moved` slider. @param {Request} request */
function trackKey({ settings: { form, view, pin, page }, moved, flat, charts }) {
  const panels = page.embed ?? page.focus;
  const others = [entriesExcept(form, moved), entriesExcept(view, moved), pin, panels];
  return JSON.stringify([moved, others, flat, charts]);
}

/** The stop at which the request's `moved` slider stands. @param {Request} request */
const stopOf = ({ settings, moved }) => settings.view[moved] ?? settings.form[moved] ?? "";

/** @param {State} state @param {string} key */
const findTrack = (state, key) => state.tracks.find((track) => track.key === key);

/** @param {State} state @param {Request} request */
export const cachedReply = (state, request) =>
  findTrack(state, trackKey(request))?.replies.get(stopOf(request));

/** Does the reply have its whole picture? Only such a reply may be cached. @param {Reply} reply */
export const isComplete = (reply) => !reply.job && !reply.fault && !reply.declined;

/** @param {State} state @param {Request} request @param {Reply} reply */
export const cachePreview = (state, request, reply) =>
  isComplete(reply) ? addToTrack(state, trackKey(request), { [stopOf(request)]: reply }) : state;

/** Add replies to a track. If the cache overflows, the least recently extended tracks are evicted.
 * @param {State} state @param {string} key @param {PrefetchBatch["replies"]} replies
 * @returns {State} */
function addToTrack(state, key, replies) {
  const before = findTrack(state, key);
  /** @type {Track} */
  const track = {
    key,
    bytes: key.length,
    full: false,
    ...before,
    replies: new Map(before?.replies),
  };
  for (const [stop, received] of Object.entries(replies)) {
    if (track.replies.get(stop)) continue;
    // During an upgrade a cluster runs two versions, and their pictures must not be mixed.
    const reply = received?.version === state.serverVersion ? received : null;
    const bytes = BYTES_PER_CHARACTER * JSON.stringify(reply).length;
    track.full ||= track.bytes + bytes > CACHE_BYTES / MAX_PREFETCHED_TRACKS;
    if (track.full) break;
    track.replies.set(stop, reply);
    track.bytes += bytes;
  }
  let total = 0;
  const tracks = [track, ...state.tracks.filter((other) => other !== before)].filter((each) => {
    total += each.bytes;
    return total <= CACHE_BYTES;
  });
  return { ...state, tracks };
}

/** @param {State} state @param {PrefetchBatch | null} batch @returns {State} */
export function onPrefetched(state, batch) {
  const { prefetch } = state;
  if (prefetch.status !== "inFlight") return state;
  const replies = batch?.replies ?? {};
  const isRefused = (batch?.busy ?? true) && !Object.keys(replies).length;
  if (isRefused) {
    return { ...state, prefetch: { status: "backoff", refusals: prefetch.refusals + 1 } };
  }
  const next = addToTrack(state, trackKey(prefetch.body.request), replies);
  return { ...next, prefetch: { status: "idle", refusals: 0 }, slowNetwork: Boolean(batch?.slow) };
}

/** The sliders that the user is likely to move next, the likeliest first. @param {State} state */
function slidersToPrefetch(state) {
  const { drag, intent, controls, status } = state;
  if (isLoading(state) || status.phase === "failed" || status.phase === "cancelled") return [];
  // During a drag, each move changes the key of every other slider's track. A frame slider's
  // replies are drawn from stored results, so its prefetch waits for the job to end.
  if (drag) return state.job && frameSliderOf(state, drag.name) ? [] : [drag.name];
  if (isStale(state) || !isIdle(state)) return [];
  const inLessonStep = state.settings.page.lesson ? (state.lesson?.sliders ?? []) : [];
  const isUsable = (/** @type {string} */ name) =>
    frameSliderOf(state, name) || (controls.shown.includes(name) && !(name in controls.disabled));
  const names = new Set([intent.pointer, intent.focus, ...inLessonStep]);
  return [...names].filter(isUsable).slice(0, MAX_PREFETCHED_TRACKS);
}

/** Put a prefetch in flight for the stops that a likely slider's track lacks, nearest first.
 * effects.js then sends it. @param {State} state @returns {State} */
export function startPrefetch(state) {
  if (state.prefetch.status !== "idle") return state;
  for (const name of slidersToPrefetch(state)) {
    const request = { ...requestBody(state, "preview"), moved: optionOf(state, name) };
    const [track, position] = [findTrack(state, trackKey(request)), positionOf(state, name)];
    const stops = [...stopsOf(state, name).entries()]
      .sort(([one], [other]) => Math.abs(one - position) - Math.abs(other - position))
      .slice(0, state.slowNetwork ? SLOW_NETWORK_STOPS : undefined)
      .map(([, stop]) => stop)
      .filter((stop) => !track?.replies.has(stop));
    if (!stops.length || track?.full) continue;
    const body = { request, stops };
    return { ...state, prefetch: { ...state.prefetch, status: "inFlight", body } };
  }
  return state;
}
