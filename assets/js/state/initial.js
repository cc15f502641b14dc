/** @import { Config, State } from "../types" */

/**
 * @param {Config} config
 * @param {Pick<State, "flat" | "theme" | "introduced"> & {page: string}} browser
 * @returns {State}
 */
export function initial(config, { page, ...browser }) {
  return {
    config,
    ...browser,
    settings: { form: {}, view: {}, pin: null, page: {} },
    revision: 0,
    moved: "",
    hand: null,
    stops: {},
    point: -1,
    sweep: null,
    line: { is: "free" },
    due: null,
    patches: [],
    version: "",
    tracks: [],
    ahead: { is: "free", refusals: 0 },
    attention: { pointer: "", focus: "" },
    slowLink: false,
    order: { page, serial: 0, task: null },
    job: null,
    tries: {},
    news: 0,
    shown: null,
    lagging: false,
    indicator: null,
    predicted: null,
    controls: {
      errors: {},
      notes: {},
      shown: [],
      barred: {},
      numbers: {},
      aversion: null,
      stops: null,
    },
    lesson: null,
    address: { scenarios: "", fileName: "hjb", search: "", steps: 0, step: false },
    status: { phase: "working", text: "Loading…" },
    notice: "",
    drawer: false,
    history: false,
    touched: [],
    fits: 0,
    linked: true,
    cameras: {},
  };
}
