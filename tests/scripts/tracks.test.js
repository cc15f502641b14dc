import assert from "node:assert/strict";
import { test } from "node:test";
import { CACHE_BYTES } from "../../assets/js/state/prefetch.js";
import { requestInFlight } from "../../assets/js/state/request.js";
import { isStale, textOf } from "../../assets/js/state/selectors.js";
import { answered, job, move, opened, replyTo, run } from "./page.js";

const RELEASE = { type: "release" };
const point = (name) => ({ type: "intent", by: "pointer", name });
const typed = (changes) => ({ type: "set", changes, typed: true });
const headline = (state) => state.shown.content.answer;

/** The event of the pictures that the prefetch in flight requests. Each headline names its stop. */
function prefetched({ prefetch: { body } }, { stops = body.stops, changes = {}, ...more } = {}) {
  const whole = replyTo(body.request, changes);
  const replies = stops.map((stop) => [
    stop,
    {
      ...whole,
      indicator: { verdict: stop },
      content: { ...whole.content, answer: `held ${stop}` },
    },
  ]);
  const sent = { replies: Object.fromEntries(replies), busy: false, slow: false, ...more };
  return { type: "prefetched", batch: sent };
}

const afterPrefetch = (state, options) => run(state, prefetched(state, options));
const holding = (name) => afterPrefetch(run(opened(), point(name)));

test("nothing is fetched until a slider is wanted, and then its nearest stops come first", () => {
  assert.equal(opened().prefetch.status, "idle");
  for (const by of ["pointer", "focus"]) {
    const { body } = run(opened(), { type: "intent", by, name: "volatility" }).prefetch;
    assert.deepEqual(body.stops, ["0.5", "0.25", "0.75", "0", "1"]);
  }
});

test("a lesson's step wants each slider that it names", () => {
  const lesson = { steps: 1, sliders: ["impact", "dt"] };
  const first = answered(run(opened(), { type: "openLesson", name: "a" }), { lesson });
  const second = afterPrefetch(first);
  const moved = [first, second].map((state) => state.prefetch.body.request.moved);
  assert.deepEqual([moved, afterPrefetch(second).prefetch.status], [["impact", "dt"], "idle"]);
});

test("a cached stop is shown at once with no request, and its release requests the final reply", () => {
  const held = run(holding("volatility"), move(4));
  assert.deepEqual([headline(held), held.indicator.verdict], ["held 1", "1"]);
  assert.deepEqual([requestInFlight(held), isStale(held)], [null, false]);
  const free = answered(run(held, RELEASE), { content: null, job: job("run") });
  assert.deepEqual([free.jobRequest.task, headline(free)], [{ kind: "run" }, "held 1"]);
});

test("play and the time slider use tracks too", () => {
  const played = run(
    holding("volatility"),
    { type: "togglePlayback", name: "volatility" },
    { type: "advancePlayback" },
  );
  assert.deepEqual([headline(played), requestInFlight(played)], ["held 1", null]);
  const scrubbed = run(holding("frame"), move(0, "frame"));
  assert.deepEqual([headline(scrubbed), requestInFlight(scrubbed)], ["held 1", null]);
  assert.equal(scrubbed.settings.view.t, "1");
});

test("no picture outlives another setting, even if it was on its way", () => {
  const changes = [
    typed({ impact: "1" }),
    typed({ t: "1" }),
    { type: "openTab", view: "concavity" },
    { type: "focusPanel", panel: "w" },
    { type: "togglePin" },
    { type: "toggle", what: "detailsOpen" },
  ];
  for (const change of changes) {
    const waiting = run(opened(), point("volatility"));
    const moved = run(answered(run(waiting, change)), prefetched(waiting), move(4));
    assert.deepEqual([headline(moved), requestInFlight(moved).body.mode], ["0.5", "preview"]);
  }
});

test("nor does one outlive the server's code", () => {
  const upgraded = answered(run(holding("volatility"), { type: "retry" }), { version: "2" });
  assert.equal(headline(run(upgraded, move(4))), "0.5");
  assert.equal(headline(run(afterPrefetch(upgraded), move(4))), "0.5"); // from an old server
});

test("a preview that a cached stop supersedes is kept, but not shown", () => {
  const partly = afterPrefetch(run(opened(), point("volatility")), { stops: ["1"] });
  const superseded = run(partly, move(3), move(4));
  assert.equal(superseded.request.status, "superseded");
  const late = answered(superseded);
  assert.deepEqual([headline(late), requestInFlight(late)], ["held 1", null]);
  assert.equal(headline(run(late, move(3))), "0.75");
});

test("a stop that a busy server declined is shown when its track brings it", () => {
  const waiting = answered(run(opened(), move(3)), { content: null, declined: "busy" });
  assert.equal(headline(afterPrefetch(waiting)), "held 0.75");
});

test("a skipped stop is not requested again, and is previewed as ever", () => {
  const replies = Object.fromEntries(["0.01", "0.1", "1"].map((stop) => [stop, null]));
  const skipped = afterPrefetch(run(opened(), point("impact")), { replies });
  assert.equal(skipped.prefetch.status, "idle");
  assert.equal(requestInFlight(run(skipped, move(0, "impact"))).body.mode, "preview");
});

test("after each refusal prefetching backs off, and it goes on only if still wanted", () => {
  const refused = (state) => afterPrefetch(state, { stops: [], busy: true });
  const again = refused(run(refused(run(opened(), point("dt"))), { type: "prefetchBackoffEnded" }));
  assert.deepEqual(again.prefetch, { status: "backoff", refusals: 2 });
  assert.equal(run(again, point(""), { type: "prefetchBackoffEnded" }).prefetch.status, "idle");
});

test("a slow link fetches only the stops near its value", () => {
  const stops = Array.from({ length: 101 }, (_, n) => String(n / 100));
  const first = run({ ...opened(), scaledStops: { volatility: stops } }, point("volatility"));
  const near = first.prefetch.body.stops.slice(0, 16);
  assert.equal(afterPrefetch(first, { stops: near }).prefetch.body.stops.length, 85);
  const slow = afterPrefetch(first, { stops: near, slow: true });
  assert.equal(slow.prefetch.status, "idle");
  assert.deepEqual(run(slow, move(52)).prefetch.body.stops, ["0.58", "0.59"]);
});

test("a value adjusted for a cached stop comes back with it, and stays on release", () => {
  const controls = { ...opened().controls, notes: { impact: "Moved" } };
  const changes = { controls, settings: { form: { impact: "1" } } };
  const pushing = afterPrefetch(run(opened(), point("volatility")), { stops: ["1"], changes });
  const held = run(afterPrefetch(pushing), move(4));
  const states = [held, run(held, move(3)), run(held, RELEASE)];
  assert.deepEqual(
    states.map((state) => textOf(state, "impact")),
    ["1", "0.1", "1"],
  );
});

test("the tracks' memory is bounded, and the oldest go first", () => {
  const changes = { notice: "x".repeat(CACHE_BYTES / 24) };
  let state = run(opened(), point("volatility"));
  for (const impact of "234567") {
    state = afterPrefetch(state, { changes });
    assert.equal(state.prefetch.status, "idle");
    state = answered(run(state, typed({ impact })));
  }
  const replies = state.tracks.map((track) => [...track.replies.values()]);
  const bytes = 1.5 * JSON.stringify(replies).length;
  assert.ok(0.8 * CACHE_BYTES < bytes && bytes <= CACHE_BYTES);
  assert.deepEqual(
    ["6", "0.1"].map((impact) =>
      state.tracks.some(({ key }) => key.includes(`"impact","${impact}"`)),
    ),
    [true, false],
  );
});
