import assert from "node:assert/strict";
import { test } from "node:test";
import { requestInFlight } from "../../assets/js/state/request.js";
import { isStale, positionOf, stopsOf } from "../../assets/js/state/selectors.js";
import { playbackDelay } from "../../assets/js/state/sliders.js";
import { answered, job, move, opened, reply, run } from "./page.js";

const RELEASE = { type: "release" };
const headline = (state) => state.shown.content.answer;
const jobResult = (state, code) => ({
  type: "jobResult",
  result: { serial: state.jobRequest.serial, code, failure: "why" },
});
const solving = () =>
  answered(run(opened(), { type: "set", changes: { volatility: "1" } }), {
    content: null,
    job: job("run"),
  });

test("one preview is in flight, and the next carries the newest position", () => {
  const first = run(opened(), move(3));
  const held = run(first, move(4), move(0));
  assert.equal(requestInFlight(held), requestInFlight(first));
  const next = answered(held);
  assert.equal(headline(next), "0.75");
  assert.equal(next.settings.form.volatility, "0");
  assert.deepEqual(
    [requestInFlight(next).body.mode, requestInFlight(next).body.settings.form.volatility],
    ["preview", "0"],
  );
});

test("a late reply never replaces a newer one", () => {
  const first = run(opened(), move(3));
  const given = run(first, { type: "requestFailed", sent: requestInFlight(first) }, move(4), {
    type: "backoffEnded",
  });
  const newer = answered(given);
  assert.equal(headline(run(newer, reply(first))), "1");
});

test("a preview starts no job and writes no address, and its release does both", () => {
  const start = opened();
  const held = answered(run(start, move(4)));
  assert.deepEqual(
    [held.jobRequest, held.address.search],
    [start.jobRequest, start.address.search],
  );
  const free = answered(run(held, RELEASE), { content: null, job: job("run") });
  assert.deepEqual(
    [free.jobRequest.task, free.address.search],
    [{ kind: "run" }, "?v=1&volatility=1"],
  );
  assert.equal(isStale(free), false);
});

test("a release during a preview ends on the last position", () => {
  let state = run(opened(), move(3), move(4), RELEASE);
  while (requestInFlight(state)) state = answered(state);
  assert.deepEqual([headline(state), state.status.phase, isStale(state)], ["1", "done", false]);
});

test("a busy server is left alone for a while, but a release asks at once", () => {
  const waiting = answered(run(opened(), move(3)), { content: null, declined: "busy" });
  assert.equal(requestInFlight(run(waiting, move(4))), null);
  assert.equal(requestInFlight(run(waiting, { type: "backoffEnded" })).body.mode, "preview");
  assert.equal(requestInFlight(run(waiting, RELEASE)).body.mode, "final");
});

test("after a preview that was too slow, only the indicator follows", () => {
  const slow = answered(run(opened(), move(3)), { content: null, declined: "slow" });
  assert.equal(slow.indicator.verdict, "0.75");
  assert.equal(requestInFlight(run(slow, move(4))).body.mode, "forecast");
});

test("a picture is marked only once it has lagged, and until a new one comes", () => {
  const held = run(opened(), move(3));
  const late = run(held, { type: "markLagging" });
  assert.deepEqual([held.lagging, late.lagging, answered(late).lagging], [false, true, false]);
});

test("playback goes back and forth, waits for each picture, and skips the automatic stop", () => {
  let state = run(opened(), { type: "togglePlayback", name: "dt" });
  const seen = [];
  for (let n = 0; n < 6; n++) {
    const isNew = !seen.includes(state.settings.form.dt);
    assert.equal(playbackDelay(state) === null, isNew);
    seen.push(state.settings.form.dt);
    state = run(isNew ? answered(state) : state, { type: "advancePlayback" });
  }
  assert.deepEqual(seen, ["0.001", "0.01", "0.1", "0.01", "0.001", "0.01"]);
  assert.equal(run(state, { type: "togglePlayback", name: "dt" }).playback, null);
});

test("what is typed while a preset loads is kept", () => {
  const loading = run(opened(), { type: "load", load: { type: "preset", name: "a" } });
  const state = answered(run(loading, { type: "set", changes: { impact: "7" }, typed: true }));
  assert.equal(requestInFlight(state).body.settings.form.impact, "7");
});

test("a page that sleeps again and again picks its job up each time", () => {
  let state = solving();
  for (let n = 0; n < 10; n++) {
    state = run(state, jobResult(state, "lapsed"), { type: "backoffEnded" });
    state = answered(state, { content: null, job: job("run") });
  }
  assert.deepEqual([state.status.phase, state.jobRequest.serial], ["working", 11]);
});

test("a result that the store keeps losing ends in a fault, not a loop", () => {
  let state = solving();
  for (let n = 0; n < 3; n++) {
    state = answered(run(state, jobResult(state, "done")), { content: null, job: job("run") });
  }
  assert.deepEqual([state.status.fault, state.job], ["job", null]);
});

test("the end of a cancelled job is ignored", () => {
  const state = solving();
  const cancelled = run(state, { type: "cancelJob" }, jobResult(state, "failed"));
  assert.deepEqual([cancelled.status.phase, cancelled.jobRequest.task], ["cancelled", null]);
});

test("an absent server is tried three times, and again when the browser wakes", () => {
  let state = run(opened(), { type: "set", changes: { volatility: "1" } });
  for (let n = 0; n < 3; n++) {
    state = run(state, { type: "backoffEnded" });
    state = run(state, { type: "requestFailed", sent: requestInFlight(state) });
  }
  assert.deepEqual([state.status.fault, requestInFlight(state)], ["offline", null]);
  assert.equal(headline(answered(run(state, { type: "reconnect" }))), "1");
});

test("cameras are shared until they are unlinked", () => {
  const turn = (plot) => ({ type: "camera", plot, camera: { by: plot } });
  const linked = run(opened(), turn("w"));
  assert.deepEqual(linked.cameras, { "": { by: "w" } });
  const apart = run(linked, { type: "toggle", what: "camerasLinked" }, turn("log"));
  assert.deepEqual(apart.cameras, { "": { by: "w" }, log: { by: "log" } });
});

test("a slider is scaled to reach real units, stays so while dragged, and comes back", () => {
  const typed = (state, impact) =>
    answered(run(state, { type: "set", changes: { impact }, typed: true }));
  const real = typed(opened(), "1e-5");
  assert.deepEqual(stopsOf(real, "impact").map(Number), [1e-6, 1e-5, 1e-4]);
  assert.equal(positionOf(real, "impact"), 1);
  assert.deepEqual(answered(run(real, move(0, "impact"))).scaledStops, real.scaledStops);
  assert.deepEqual(stopsOf(typed(real, "0.3"), "impact"), ["0.01", "0.1", "1"]);
});

const ACCURACY_FIX = { type: "load", load: { type: "accuracy-fix" } };
const searching = () => answered(run(opened(), ACCURACY_FIX), { job: job("accuracy-fix") });

test("an accuracy fix is loaded once its search has ended", () => {
  const state = searching();
  assert.deepEqual(
    requestInFlight(run(state, jobResult(state, "done"))).body.load,
    ACCURACY_FIX.load,
  );
});

test("a search for an accuracy fix is shown at once", () => {
  const { phase, quiet } = searching().status;
  assert.deepEqual([phase, quiet], ["working", false]);
});

test("a notice goes when a parameter is moved", () => {
  const noticed = run(opened(), { type: "notify", text: "More nodes." });
  assert.deepEqual([noticed.notice, run(noticed, move(4)).notice], ["More nodes.", ""]);
});

test("an accuracy fix is dropped if the user has moved on", () => {
  const state = answered(run(searching(), move(4)));
  const ended = run(state, jobResult(state, "done"));
  assert.deepEqual(
    [ended.drag.name, requestInFlight(ended)?.body.load ?? null],
    ["volatility", null],
  );
});

test("an accuracy fix that the store keeps losing is not searched for without end", () => {
  let state = searching();
  for (let tries = 0; tries < 3; tries++) {
    state = answered(run(state, jobResult(state, "done")), { job: job("accuracy-fix") });
  }
  assert.deepEqual([state.job, state.status.phase], [null, "failed"]);
});
