// The status line, and the mark on pictures that no longer match the controls.
hjb.status = {
  // `phase` is working, done, invalid, cancelled or failed.
  say(phase, text, fraction = null) {
    document.body.dataset.phase = phase;
    hjb.write("status", text);
    hjb.byId("cancel").hidden = phase !== "working";
    hjb.byId("retry").hidden = phase !== "failed" && phase !== "cancelled";
    const bar = hjb.byId("progress-bar");
    bar.hidden = phase !== "working";
    if (fraction === null) bar.removeAttribute("value");
    else bar.value = fraction;
  },

  fail(text) {
    hjb.status.say("failed", text);
    hjb.plots.stopPromising();
  },

  markStale(stale) {
    document.body.dataset.stale = stale;
  },
};
