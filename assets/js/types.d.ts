// The page's state and what can happen to it. The messages' types come from layouts/messages.py.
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

export interface Asked {
  revision: number;
  body: Wire.Request;
  failures: number;
}

/** The slider that is held or played. */
export interface Hand {
  name: string;
  mode: "preview" | "forecast";
  pushed: Texts; // the values that give way to it, which come back if it does
}

export type Line =
  | { is: "free" }
  | { is: "asking"; asked: Asked }
  | { is: "overtaken"; asked: Asked } // by a picture from a track, so its reply is not shown
  | { is: "resting" }; // after a refusal

/** A second line, for fetching tracks. It rests longer after each refusal in a row. */
export type Ahead = { refusals: number } & (
  | { is: "free" }
  | { is: "asking"; wish: Wire.PrefetchRequest }
  | { is: "resting" }
);

export interface Track {
  key: string;
  replies: Map<string, Wire.Reply | null>; // by stop; null for one that is not made ahead
  bytes: number;
  full: boolean;
}

/** Some of the stops that were wished for. */
export interface Delivery {
  pictures: Record<string, Wire.Reply | null>;
  busy: boolean; // the others are not being made
  slow: boolean; // the link is
}

/** Where replies come from. Null means that there was no answer. */
export interface Source {
  ask(request: Wire.Request): Promise<Wire.Reply | null>;
  track(wish: Wire.PrefetchRequest): Promise<Delivery | null>;
  order(order: Wire.JobRequest): void;
  lesson(place: { name: string; step: number }): void;
}

export interface Status {
  phase: "working" | "live" | "done" | "invalid" | "cancelled" | "failed";
  text: string;
  fraction?: number | null;
  quiet?: boolean; // work that may be over before anyone could read of it
  fault?: Wire.Fault["code"];
}

/** How far the user has turned a surface from the view that it opened with. Angles are in radians. */
export interface Camera {
  around: number;
  up: number;
  zoom: number; // the eye's distance, as a multiple of the first one
  shift: number[]; // of the point that it looks at
}

export interface State {
  config: Wire.Config;
  flat: boolean; // the browser has no WebGL
  settings: Wire.Settings;
  revision: number; // counts the changes that need a new picture
  moved: string;
  hand: Hand | null;
  stops: Record<string, string[]>; // of the sliders that were scaled to reach their value
  point: number; // of the curve, which its tools act on
  sweep: { name: string; direction: number } | null;

  line: Line;
  due: { load: Load | null; failures: number } | null; // sent as soon as the line is free
  patches: Patch[]; // made since the request in flight left
  version: string; // of the server's code, when it last settled the page

  tracks: Track[]; // the one that grew last is first
  ahead: Ahead;
  attention: { pointer: string; focus: string }; // the sliders that have these
  slowLink: boolean;

  order: Wire.JobRequest;
  job: Wire.Job | null;
  tries: Record<string, number>; // by job
  news: number; // counts signs of life from the job

  shown: { revision: number; asked: string; content: Wire.ViewReply } | null;
  lagging: boolean; // the picture has been behind for long enough to notice
  indicator: Wire.Indicator | null;
  predicted: Wire.Indicator | null; // takes its place if the picture lags
  controls: Wire.Controls;
  lesson: Wire.LessonPlace | null;
  address: { scenarios: string; fileName: string; search: string; steps: number; step: boolean };
  status: Status;
  notice: string;

  theme: "light" | "dark";
  introduced: boolean;
  drawer: boolean;
  history: boolean; // the indicator's details are open, with the charts of its history
  touched: string[];
  fits: number; // counts the times that the axes were let go
  linked: boolean;
  cameras: Record<string, Camera>; // by plot, and under "" the shared one
}

export type Event =
  | { type: "load"; load: Load }
  | { type: "set"; changes: Texts; typed?: boolean }
  | { type: "move"; name: string; position: number }
  | { type: "draw"; points: Wire.Point[] }
  | { type: "mark"; point: number }
  | { type: "release" }
  | { type: "play"; name: string }
  | { type: "tick" }
  | { type: "reply"; asked: Asked; reply: Wire.Reply }
  | { type: "unanswered"; asked: Asked }
  | { type: "rested" }
  | { type: "lagged" }
  | { type: "retry" }
  | { type: "woke" }
  | { type: "news"; news: Wire.JobProgress }
  | { type: "outcome"; outcome: Wire.JobResult }
  | { type: "silence" }
  | { type: "cancel" }
  | { type: "attend"; by: keyof State["attention"]; name: string }
  | { type: "delivery"; delivery: Delivery | null }
  | { type: "restedAhead" }
  | { type: "tab"; view: string }
  | { type: "focus"; panel: string }
  | { type: "pin" }
  | { type: "lesson"; name: string }
  | { type: "turn"; step: number; setUp: boolean }
  | { type: "present"; on: boolean }
  | { type: "toggle"; what: "drawer" | "history" | "linked" | "introduced" | "theme" }
  | { type: "refit" }
  | { type: "camera"; plot: string; camera: Camera }
  | { type: "notify"; text: string };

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
