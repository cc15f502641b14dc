// A track holds the replies at the stops of one slider, with every other setting fixed. Its key
// names those settings, so a picture is never found under any others.
/** @import { Delivery, Reply, Request, State, Texts, Track } from "../types" */
import { isLoading, isQuiet, requestOf } from "./request.js";
import { frameSlider, isStale, optionOf, positionOf, stopsOf } from "./selectors.js";

export const MOST_BYTES = 64e6;
const MOST_WANTED = 3; // tracks at once. Each has its share of the bytes, so none drives another out.
const BYTES_PER_LETTER = 1.5; // of its JSON, that a reply takes in memory; measured, 1.2 to 1.8
const NEAR_STOPS = 16; // all that a slow link fetches

/** @param {Texts} texts @param {string} name */
const allBut = (texts, name) =>
  Object.entries(texts)
    .filter(([other]) => other !== name)
    .sort();

/** The track that a request lies on: that of the slider which it says was moved.
 * @param {Request} request */
function keyOf({ settings: { form, view, pin, page }, moved, flat, charts }) {
  const others = [allBut(form, moved), allBut(view, moved), pin, page.embed ?? page.focus];
  return JSON.stringify([moved, others, flat, charts]);
}

/** @param {Request} request */
const stopOf = ({ settings, moved }) => settings.view[moved] ?? settings.form[moved] ?? "";

/** @param {State} state @param {string} key */
const trackOf = (state, key) => state.tracks.find((track) => track.key === key);

/** @param {State} state @param {Request} request */
export const heldReply = (state, request) =>
  trackOf(state, keyOf(request))?.replies.get(stopOf(request));

/** Would the server give this reply again, however busy it is and whatever its store holds?
 * @param {Reply} reply */
export const isComplete = (reply) => !reply.job && !reply.fault && !reply.declined;

/** @param {State} state @param {Request} request @param {Reply} reply */
export const keepPreview = (state, request, reply) =>
  isComplete(reply) ? keep(state, keyOf(request), { [stopOf(request)]: reply }) : state;

/** Add to a track, and drop those that were added to longest ago to make room.
 * @param {State} state @param {string} key @param {Delivery["pictures"]} pictures
 * @returns {State} */
function keep(state, key, pictures) {
  const before = trackOf(state, key);
  /** @type {Track} */
  const track = {
    key,
    bytes: key.length,
    full: false,
    ...before,
    replies: new Map(before?.replies),
  };
  for (const [stop, sent] of Object.entries(pictures)) {
    if (track.replies.get(stop)) continue;
    // During an upgrade, a server may run other code than the one that last settled the page.
    const reply = sent?.version === state.version ? sent : null;
    const bytes = BYTES_PER_LETTER * JSON.stringify(reply).length;
    track.full ||= track.bytes + bytes > MOST_BYTES / MOST_WANTED;
    if (track.full) break;
    track.replies.set(stop, reply);
    track.bytes += bytes;
  }
  let total = 0;
  const tracks = [track, ...state.tracks.filter((other) => other !== before)].filter((each) => {
    total += each.bytes;
    return total <= MOST_BYTES;
  });
  return { ...state, tracks };
}

/** @param {State} state @param {Delivery | null} delivery @returns {State} */
export function deliver(state, delivery) {
  const { ahead } = state;
  if (ahead.is !== "asking") return state;
  const pictures = delivery?.pictures ?? {};
  const isRefused = (delivery?.busy ?? true) && !Object.keys(pictures).length;
  if (isRefused) return { ...state, ahead: { is: "resting", refusals: ahead.refusals + 1 } };
  const next = keep(state, keyOf(ahead.wish.request), pictures);
  return { ...next, ahead: { is: "free", refusals: 0 }, slowLink: Boolean(delivery?.slow) };
}

/** The sliders whose tracks are wanted, the most urgent first. @param {State} state */
function wantedSliders(state) {
  const { hand, attention, controls, status } = state;
  if (isLoading(state) || status.phase === "failed" || status.phase === "cancelled") return [];
  // A held slider changes every other track with each move. And frames are drawn from the settled
  // results, so they wait for those.
  if (hand) return state.job && frameSlider(state, hand.name) ? [] : [hand.name];
  if (isStale(state) || !isQuiet(state)) return [];
  const named = state.settings.page.lesson ? (state.lesson?.sliders ?? []) : [];
  const isUsable = (/** @type {string} */ name) =>
    frameSlider(state, name) || (controls.shown.includes(name) && !(name in controls.barred));
  const names = new Set([attention.pointer, attention.focus, ...named]);
  return [...names].filter(isUsable).slice(0, MOST_WANTED);
}

/** Ask for the stops that a wanted track lacks, nearest first.
 * @param {State} state @returns {State} */
export function wishIfDue(state) {
  if (state.ahead.is !== "free") return state;
  for (const name of wantedSliders(state)) {
    const request = { ...requestOf(state, "preview"), moved: optionOf(state, name) };
    const [track, position] = [trackOf(state, keyOf(request)), positionOf(state, name)];
    const stops = [...stopsOf(state, name).entries()]
      .sort(([one], [other]) => Math.abs(one - position) - Math.abs(other - position))
      .slice(0, state.slowLink ? NEAR_STOPS : undefined)
      .map(([, stop]) => stop)
      .filter((stop) => !track?.replies.has(stop));
    if (!stops.length || track?.full) continue;
    return { ...state, ahead: { ...state.ahead, is: "asking", wish: { request, stops } } };
  }
  return state;
}
