import assert from "node:assert/strict";
import { test } from "node:test";
import { MOST_BYTES } from "../../assets/js/state/prefetch.js";
import { inFlight } from "../../assets/js/state/request.js";
import { isStale, textOf } from "../../assets/js/state/selectors.js";
import { answered, job, move, opened, replyTo, run } from "./page.js";

const RELEASE = { type: "release" };
const point = (name) => ({ type: "attend", by: "pointer", name });
const typed = (changes) => ({ type: "set", changes, typed: true });
const headline = (state) => state.shown.content.answer;

/** The event of the pictures that the state wishes for. Each headline names its stop. */
function delivery({ ahead: { wish } }, { stops = wish.stops, changes = {}, ...more } = {}) {
  const whole = replyTo(wish.request, changes);
  const pictures = stops.map((stop) => [
    stop,
    {
      ...whole,
      indicator: { verdict: stop },
      content: { ...whole.content, answer: `held ${stop}` },
    },
  ]);
  const sent = { pictures: Object.fromEntries(pictures), busy: false, slow: false, ...more };
  return { type: "delivery", delivery: sent };
}

const delivered = (state, options) => run(state, delivery(state, options));
const holding = (name) => delivered(run(opened(), point(name)));

test("nothing is fetched until a slider is wanted, and then its nearest stops come first", () => {
  assert.equal(opened().ahead.is, "free");
  for (const by of ["pointer", "focus"]) {
    const { wish } = run(opened(), { type: "attend", by, name: "volatility" }).ahead;
    assert.deepEqual(wish.stops, ["0.5", "0.25", "0.75", "0", "1"]);
  }
});

test("a lesson's step wants each slider that it names", () => {
  const lesson = { steps: 1, sliders: ["impact", "dt"] };
  const first = answered(run(opened(), { type: "lesson", name: "a" }), { lesson });
  const second = delivered(first);
  const moved = [first, second].map((state) => state.ahead.wish.request.moved);
  assert.deepEqual([moved, delivered(second).ahead.is], [["impact", "dt"], "free"]);
});

test("a held stop is shown at once with no request, and its release is settled", () => {
  const held = run(holding("volatility"), move(4));
  assert.deepEqual([headline(held), held.indicator.verdict], ["held 1", "1"]);
  assert.deepEqual([inFlight(held), isStale(held)], [null, false]);
  const free = answered(run(held, RELEASE), { content: null, job: job("run") });
  assert.deepEqual([free.order.task, headline(free)], [{ kind: "run" }, "held 1"]);
});

test("play and the time slider use tracks too", () => {
  const played = run(holding("volatility"), { type: "play", name: "volatility" }, { type: "tick" });
  assert.deepEqual([headline(played), inFlight(played)], ["held 1", null]);
  const scrubbed = run(holding("frame"), move(0, "frame"));
  assert.deepEqual([headline(scrubbed), inFlight(scrubbed)], ["held 1", null]);
  assert.equal(scrubbed.settings.view.t, "1");
});

test("no picture outlives another setting, even if it was on its way", () => {
  const changes = [
    typed({ impact: "1" }),
    typed({ t: "1" }),
    { type: "tab", view: "concavity" },
    { type: "focus", panel: "w" },
    { type: "pin" },
    { type: "toggle", what: "history" },
  ];
  for (const change of changes) {
    const waiting = run(opened(), point("volatility"));
    const moved = run(answered(run(waiting, change)), delivery(waiting), move(4));
    assert.deepEqual([headline(moved), inFlight(moved).body.mode], ["0.5", "preview"]);
  }
});

test("nor does one outlive the server's code", () => {
  const upgraded = answered(run(holding("volatility"), { type: "retry" }), { version: "2" });
  assert.equal(headline(run(upgraded, move(4))), "0.5");
  assert.equal(headline(run(delivered(upgraded), move(4))), "0.5"); // from an old server
});

test("a preview that a held stop overtakes is kept, but not shown", () => {
  const partly = delivered(run(opened(), point("volatility")), { stops: ["1"] });
  const overtaken = run(partly, move(3), move(4));
  assert.equal(overtaken.line.is, "overtaken");
  const late = answered(overtaken);
  assert.deepEqual([headline(late), inFlight(late)], ["held 1", null]);
  assert.equal(headline(run(late, move(3))), "0.75");
});

test("a stop that a busy server declined is shown when its track brings it", () => {
  const resting = answered(run(opened(), move(3)), { content: null, declined: "busy" });
  assert.equal(headline(delivered(resting)), "held 0.75");
});

test("a skipped stop is not wished for again, and is previewed as ever", () => {
  const pictures = Object.fromEntries(["0.01", "0.1", "1"].map((stop) => [stop, null]));
  const skipped = delivered(run(opened(), point("impact")), { pictures });
  assert.equal(skipped.ahead.is, "free");
  assert.equal(inFlight(run(skipped, move(0, "impact"))).body.mode, "preview");
});

test("after each refusal the fetching rests, and it goes on only if still wanted", () => {
  const refused = (state) => delivered(state, { stops: [], busy: true });
  const again = refused(run(refused(run(opened(), point("dt"))), { type: "restedAhead" }));
  assert.deepEqual(again.ahead, { is: "resting", refusals: 2 });
  assert.equal(run(again, point(""), { type: "restedAhead" }).ahead.is, "free");
});

test("a slow link fetches only the stops near the hand", () => {
  const stops = Array.from({ length: 101 }, (_, n) => String(n / 100));
  const first = run({ ...opened(), stops: { volatility: stops } }, point("volatility"));
  const near = first.ahead.wish.stops.slice(0, 16);
  assert.equal(delivered(first, { stops: near }).ahead.wish.stops.length, 85);
  const slow = delivered(first, { stops: near, slow: true });
  assert.equal(slow.ahead.is, "free");
  assert.deepEqual(run(slow, move(52)).ahead.wish.stops, ["0.58", "0.59"]);
});

test("a value that gives way to a held stop comes back with it, and stays on release", () => {
  const controls = { ...opened().controls, notes: { impact: "Moved" } };
  const changes = { controls, settings: { form: { impact: "1" } } };
  const pushing = delivered(run(opened(), point("volatility")), { stops: ["1"], changes });
  const held = run(delivered(pushing), move(4));
  const states = [held, run(held, move(3)), run(held, RELEASE)];
  assert.deepEqual(
    states.map((state) => textOf(state, "impact")),
    ["1", "0.1", "1"],
  );
});

test("the tracks' memory is bounded, and the oldest go first", () => {
  const changes = { notice: "x".repeat(MOST_BYTES / 24) };
  let state = run(opened(), point("volatility"));
  for (const impact of "234567") {
    state = delivered(state, { changes });
    assert.equal(state.ahead.is, "free");
    state = answered(run(state, typed({ impact })));
  }
  const replies = state.tracks.map((track) => [...track.replies.values()]);
  const bytes = 1.5 * JSON.stringify(replies).length;
  assert.ok(0.8 * MOST_BYTES < bytes && bytes <= MOST_BYTES);
  assert.deepEqual(
    ["6", "0.1"].map((impact) =>
      state.tracks.some(({ key }) => key.includes(`"impact","${impact}"`)),
    ),
    [true, false],
  );
});
