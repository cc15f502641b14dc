// Types of the page's state and events. The messages' types are generated from layouts/messages.py.
import type * as Wire from "./messages";

export type * from "./messages";
export type Load = NonNullable<Wire.Request["load"]>;
export type Texts = Record<string, string>;

/** Changes to the settings. In `view` and `page`, an empty text removes the option. */
export interface Patch {
  form?: Texts;
  view?: Texts;
  page?: Texts;
  pin?: Texts | null;
}

/** A slider, or a curve's point, that the user is dragging or playback is moving. */
export interface Drag {
  name: string;
  mode: "preview" | "forecast"; // of the requests sent during the drag
  /** Other values that the server changed to keep the scenario valid. They are shown at once, but
   * enter the settings only on release, so dragging back restores them. */
  adjusted: Texts;
}

/** A curve that the user draws. Each axis has a parameter that lists the points' values on it. */
export interface Curve {
  x: { list: string; words: string; symbol: string };
  y: Curve["x"];
  isChosen(form: Texts): boolean;
  rises: boolean; // it is a broken line through the origin, and must rise everywhere
}

export interface SentRequest {
  revision: number; // of the settings in its body
  body: Wire.Request;
  failures: number; // earlier attempts that got no answer
}

export type RequestState =
  | { status: "idle" }
  | { status: "inFlight"; sent: SentRequest }
  | { status: "superseded"; sent: SentRequest } // a newer stop was found in a track meanwhile
  | { status: "backoff" }; // waiting, after the server was busy or did not answer

/** `refusals` counts the prefetches refused in a row. Each one doubles the backoff. */
export type PrefetchState = { refusals: number } & (
  | { status: "idle" }
  | { status: "inFlight"; body: Wire.PrefetchRequest }
  | { status: "backoff" }
);

/** The cached replies at the stops of one slider, with every other setting fixed. */
export interface Track {
  key: string;
  replies: Map<string, Wire.Reply | null>; // by stop; null if the server will not prefetch it
  bytes: number;
  full: boolean; // it has used up its share of the cache
}

/** The answer to one prefetch, which may cover only some of the stops requested. */
export interface PrefetchBatch {
  replies: Record<string, Wire.Reply | null>; // as in Track
  busy: boolean; // no worker is free to make the remaining stops
  slow: boolean; // the network is slow
}

/** Where replies come from: the server, or a live copy's file. Null means no answer. */
export interface Source {
  fetchReply(request: Wire.Request): Promise<Wire.Reply | null>;
  prefetch(request: Wire.PrefetchRequest): Promise<PrefetchBatch | null>;
  sendJobRequest(request: Wire.JobRequest): void;
  loadLessonStep(place: { name: string; step: number }): void;
}

export interface Status {
  phase: "working" | "live" | "done" | "invalid" | "cancelled" | "failed";
  text: string;
  fraction?: number | null;
  quiet?: boolean; // the text is held back until the picture lags, since most jobs end sooner
  fault?: Wire.Fault["code"];
  fixes?: Wire.Fix[]; // for a run that was refused
}

/** What the browser's address bar should show. */
export interface Address {
  scenarios: string; // the query of the last valid scenario, and of the pinned one
  fileName: string; // for exports of that scenario
  search: string; // the whole query
  entries: number; // counts the entries added to the browser's history
  addsEntry: boolean; // the next change adds an entry, so that Back undoes it
}

/** How far the user has turned a surface from its opening camera. Angles are in radians. */
export interface Turn {
  around: number;
  up: number;
  zoom: number; // the eye's distance, as a multiple of the first one
  shift: number[]; // of the point that it looks at
}

export interface State {
  config: Wire.Config;
  flat: boolean; // the browser has no WebGL, so surfaces are drawn as maps
  settings: Wire.Settings;
  revision: number; // counts the changes that need a new picture
  moved: string; // the control used last; the server may adjust other values to suit it
  drag: Drag | null;
  playback: { name: string; direction: number } | null; // the slider that ▶ is moving
  scaledStops: Record<string, string[]>; // of the sliders that were scaled to reach their value
  selectedPoints: Record<string, number>; // by curve, the index of its selected point

  request: RequestState;
  nextRequest: { load: Load | null; failures: number } | null; // sent once `request` is idle
  unsentPatches: Patch[]; // made since the request in flight left, and applied over its reply
  serverVersion: string; // from the last final reply

  tracks: Track[]; // the most recently extended comes first
  prefetch: PrefetchState;
  intent: { pointer: string; focus: string }; // the sliders under the pointer and in focus
  slowNetwork: boolean;

  jobRequest: Wire.JobRequest; // the last one sent to Dash's background callback
  job: Wire.Job | null;
  jobAttempts: Record<string, number>; // by the job's key; timeouts are counted under ""
  progressCount: number; // progress messages received from this job

  shown: { revision: number; requestedView: string; content: Wire.ViewReply } | null;
  lagging: boolean; // the picture has been stale for long enough to be marked
  indicator: Wire.Indicator | null;
  predictedIndicator: Wire.Indicator | null; // replaces `indicator` if the picture lags
  controls: Wire.Controls;
  lesson: Wire.LessonPlace | null;
  address: Address;
  status: Status;
  notice: string;

  theme: "light" | "dark";
  introDismissed: boolean;
  drawerOpen: boolean; // the sidebar, on a phone
  detailsOpen: boolean; // the stability indicator's "Why?"
  helpOpen: boolean; // the line of help under each control
  movedSliders: string[]; // in order of first use; embeds, live copies and Present offer these
  axisResets: number; // goes up whenever the plots should fit their axes afresh
  camerasLinked: boolean;
  cameras: Record<string, Turn>; // by plot; the shared one is under ""
}

export type Event =
  | { type: "load"; load: Load }
  | { type: "set"; changes: Texts; typed?: boolean }
  | { type: "moveSlider"; name: string; position: number }
  | { type: "editCurve"; name: string; points: Wire.Point[] }
  | { type: "selectPoint"; name: string; index: number }
  | { type: "release" }
  | { type: "togglePlayback"; name: string }
  | { type: "advancePlayback" }
  | { type: "reply"; sent: SentRequest; reply: Wire.Reply }
  | { type: "requestFailed"; sent: SentRequest }
  | { type: "backoffEnded" }
  | { type: "markLagging" }
  | { type: "retry" }
  | { type: "reconnect" }
  | { type: "jobProgress"; progress: Wire.JobProgress }
  | { type: "jobResult"; result: Wire.JobResult }
  | { type: "jobTimeout" }
  | { type: "cancelJob" }
  | { type: "intent"; by: keyof State["intent"]; name: string }
  | { type: "prefetched"; batch: PrefetchBatch | null }
  | { type: "prefetchBackoffEnded" }
  | { type: "openTab"; view: string }
  | { type: "focusPanel"; panel: string }
  | { type: "togglePin" }
  | { type: "openLesson"; name: string }
  | { type: "goToLessonStep"; step: number; setUp: boolean }
  | { type: "present"; on: boolean }
  | { type: "toggle"; what: Toggle }
  | { type: "resetAxes" }
  | { type: "camera"; plot: string; camera: Turn }
  | { type: "notify"; text: string };

export type Toggle =
  "drawerOpen" | "detailsOpen" | "helpOpen" | "camerasLinked" | "introDismissed" | "theme";

export type Dispatch = (event: Event) => void;

/** Plotly's figures are too loose to type. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Loose = any;

declare global {
  interface Window {
    Plotly: Loose;
    dash_clientside: { set_props(id: string, props: object): void };
    hjbStarted?(page: Record<string, (data: unknown) => void>): void;
  }
}
