// The namespace and DOM helpers. Dash loads scripts by name, so this one comes first.
//
// Words go straight into empty elements as textContent. That keeps them text, and costs far less
// than a pass through Dash's renderer, which is kept for sliders, boxes, graphs and stores.
window.hjb = {
  byId: (id) => document.getElementById(id),
  all: (selector) => [...document.querySelectorAll(selector)],
  setProps: (id, props) => window.dash_clientside.set_props(id, props),

  write(id, text) {
    const element = hjb.byId(id);
    if (element.textContent !== text) element.textContent = text;
  },

  notify(text) {
    hjb.byId("notice").hidden = !text;
    hjb.write("notice-text", text);
  },

  // Calls `expired` after so many seconds, not counting time in which the page itself was busy.
  countdown(seconds, expired) {
    const timer = setInterval(() => {
      if (--seconds > 0) return;
      clearInterval(timer);
      expired();
    }, 1000);
    return () => clearInterval(timer);
  },
};
