// The page's one background job. A newer one supersedes it, and an outcome that answers an older
// request is ignored.
hjb.jobs = (() => {
  const PATIENCE = 10;
  const MOST_ATTEMPTS = 3;
  const page = [...crypto.getRandomValues(new Uint8Array(12))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
  const WAITING = {
    starting: "Starting the solver…",
    compiling: "Compiling the solver. Only the first start does this, for up to half a minute…",
  };
  let serial = 0;
  let running = null;
  let attempts = {};
  let stopWaiting = () => {};

  function send(job) {
    running = job;
    hjb.setProps("job", { data: { page, serial: ++serial, task: job?.task ?? null } });
    expectNews();
  }

  function expectNews() {
    stopWaiting();
    if (!running) return;
    stopWaiting = hjb.countdown(PATIENCE, () => {
      running = null;
      hjb.status.fail("Lost contact with the server. Your parameters are kept.");
    });
  }

  function want(job) {
    if (job?.key === running?.key) return;
    if (job && (attempts[job.key] = (attempts[job.key] ?? 0) + 1) > MOST_ATTEMPTS) {
      send(null);
      return hjb.status.fail("The server cannot keep this result. Reduce nx and nr.");
    }
    send(job);
    if (job) hjb.status.say("working", `${job.label}…`);
  }

  function progress(news) {
    if (!running || news?.serial !== serial) return;
    expectNews();
    if (news.phase === "queued") {
      const place = `Waiting for a free worker (${news.ahead} ahead in the queue)…`;
      // An empty bar, since a moving one would take processor time from the workers.
      return hjb.status.say("working", WAITING[news.workers] ?? place, 0);
    }
    hjb.status.say("working", `${running.label}…`, news.fraction ?? null);
    if (news.indicator && !hjb.controls.dragging()) hjb.indicator.show(news.indicator);
  }

  function outcome(result) {
    if (result?.serial !== serial) return;
    const awaited = running;
    running = null;
    expectNews();
    if (!awaited) return;
    if (result.failure) hjb.status.fail(result.failure);
    else hjb.session.refresh();
  }

  return {
    want,
    progress,
    outcome,
    forgetAttempts: () => (attempts = {}),
    cancel() {
      send(null);
      hjb.status.say("cancelled", "Cancelled.");
      hjb.plots.stopPromising();
    },
  };
})();
