// A page with a few controls, and a server's replies to it.
import { initialState, reduce } from "../../assets/js/state/reducer.js";

const control = (stops, omitted = "") => ({
  label: "",
  omitted,
  stops,
  hasUnits: true,
  shareable: stops.length > 0,
});

export const CONFIG = {
  build: "1",
  controls: {
    volatility: control(["0", "0.25", "0.5", "0.75", "1"]),
    impact: control(["0.01", "0.1", "1"]),
    dt: control(["", "0.001", "0.01", "0.1"], "auto"),
    view: control([]),
    t: control([], "auto"),
  },
  viewDefaults: { view: "surfaces", t: "" },
};

export const run = (state, ...events) => events.reduce(reduce, state);
export const move = (position, name = "volatility") => ({ type: "moveSlider", name, position });

/** The event of a reply to the request in flight. Its headline is the volatility requested. */
export const reply = ({ request: { sent } }, changes) => ({
  type: "reply",
  sent,
  reply: replyTo(sent.body, changes),
});

export function replyTo({ settings }, changes = {}) {
  const form = { volatility: "0.5", impact: "0.1", dt: "", ...settings.form };
  const sliders = [{ name: "t", values: ["1", "2"], labels: ["1", "2"], index: 1 }];
  const whole = {
    settings: { ...settings, form },
    notice: "",
    controls: {
      errors: {},
      notes: {},
      shown: ["volatility", "impact", "dt"],
      disabled: {},
      curves: {},
      numbers: form,
    },
    lesson: null,
    query: `v=1&volatility=${form.volatility}`,
    indicator: { verdict: form.volatility },
    content: { view: "surfaces", answer: form.volatility, panels: {}, sliders, summary: "" },
    job: null,
    declined: "",
    fault: null,
    version: "1",
  };
  return { ...whole, ...changes };
}

export const answered = (state, changes) => reduce(state, reply(state, changes));
export const job = (key) => ({ key, task: { kind: key }, label: "Solving" });

function frozen(value) {
  for (const part of Object.values(value)) if (part && typeof part === "object") frozen(part);
  return Object.freeze(value);
}

/** It is frozen, so a function that changes it fails. */
export function opened() {
  const start = initialState(CONFIG, {
    pageId: "p",
    flat: false,
    theme: "light",
    introDismissed: false,
  });
  return frozen(answered(run(start, { type: "load", load: { type: "link", query: "" } })));
}
