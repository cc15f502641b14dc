// The page's state, and the conversation with the server about it.
//
// One request is out at a time. Changes made meanwhile are laid over its reply and sent next, so a
// burst of key presses costs two requests, and no reply can undo what the user has just done.
hjb.state = { form: {}, view: {}, pin: null, page: {} };

hjb.session = (() => {
  const PATIENCE = 10;
  let serial = 0;
  let stopWaiting = null; // set while a request is out
  let edits = [];
  let extras = null; // for the next request: {load, moved}; not null if one is due
  let sent = {};

  function send(more = {}) {
    extras = { ...extras, ...more };
    if (stopWaiting) return;
    [sent, extras] = [extras, null];
    // A load replaces the state, so edits made after it was asked for need a request of their own.
    if (!sent.load) edits = [];
    else if (edits.length) extras = {};
    stopWaiting = hjb.countdown(PATIENCE, () => {
      stopWaiting = null;
      extras = { ...sent, ...extras };
      hjb.status.fail("The server is not answering. Your parameters are kept.");
    });
    const state = structuredClone(hjb.state);
    const data = { serial: ++serial, state, flat: !hjb.plots.hasWebGL, ...sent };
    hjb.setProps("request", { data });
  }

  function begin(more) {
    hjb.status.markStale(true);
    hjb.jobs.forgetAttempts();
    hjb.frames.drop();
    send(more);
  }

  // `edit` changes the state in place, and may be applied again to a newer state.
  function amend(edit) {
    edit(hjb.state);
    edits.push(edit);
  }

  function receive(reply) {
    if (reply.serial !== serial) return;
    stopWaiting?.();
    stopWaiting = null;
    if (reply.state) {
      hjb.state = reply.state;
      edits.forEach((edit) => edit(hjb.state));
    }
    if (reply.notice || (sent.load && reply.state)) hjb.notify(reply.notice ?? "");
    hjb.controls.keepNotes(reply.notes, sent);
    if (extras) return send();

    const problems = Object.keys(reply.errors ?? {}).length > 0;
    hjb.controls.paint(reply);
    hjb.layout.paint();
    hjb.indicator.show(problems ? null : reply.indicator);
    if (reply.query) hjb.address.record(reply, "link" in (sent.load ?? {}));
    hjb.jobs.want(reply.job);
    if (reply.scene) hjb.frames.show(reply.scene, !reply.job);
    hjb.status.markStale(!reply.scene);
    if (reply.fault) hjb.status.fail(reply.fault);
    else if (problems) hjb.status.say("invalid", "Not solved: see the message by the control.");
    else if (!reply.job) hjb.status.say("done", reply.scene.summary);
  }

  return {
    amend,
    receive,
    refresh: send,
    retry() {
      hjb.status.say("working", "Trying again…");
      begin();
    },
    change(edit, moved = null) {
      amend(edit);
      hjb.layout.paint();
      begin(moved ? { moved } : {});
    },
    load(load) {
      edits = [];
      begin({ load, moved: null });
    },
  };
})();
