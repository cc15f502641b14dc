// Editing a curve by mouse, finger or keys. Each edit is a drag, whose release input.js reports.
/** @import { CurvePlot, Dispatch, Point, State } from "../types" */
import {
  added,
  beside,
  CURVES,
  moved,
  nudged,
  placeOf,
  pointAt,
  pointsOf,
} from "../state/curve.js";
import { query, queryAll } from "./dom.js";

const MOUSE_REACH = 11; // pixels from a point's centre
const DRAG_THRESHOLD = 3; // pixels that the pointer moves before a press becomes a drag
const DOUBLE_CLICK_TIME = 800; // milliseconds
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** The edits of one curve, which the pointer, the keys and the buttons share.
 * @param {string} name @param {HTMLElement} area @param {() => State} current
 * @param {Dispatch} dispatch */
function createEditor(name, area, current, dispatch) {
  const curve = CURVES[name];
  const plot = () => current().controls.curves[name];
  const points = () => pointsOf(current(), name);

  /** @param {number} index */
  function select(index) {
    dispatch({ type: "selectPoint", name, index });
    queryAll(".curve-point", area)[index]?.focus({ preventScroll: true });
  }
  /** @param {number} index @param {Point} target */
  function move(index, target) {
    dispatch({ type: "editCurve", name, points: moved(curve, plot(), points(), index, target) });
  }
  /** Returns the new point's index, or −1 if it cannot be added. @param {Point} point */
  function add(point) {
    const more = added(curve, plot(), points(), point);
    const index = more.findIndex(({ x }) => x === point.x);
    if (index < 0 || more.length > plot().pointCounts[1]) return -1;
    dispatch({ type: "editCurve", name, points: more });
    select(index);
    return index;
  }
  /** @param {number} index */
  const addBeside = (index) => add(beside(curve, plot(), points(), Math.max(index, 0)));
  /** @param {number} index */
  function remove(index) {
    const fewer = points().filter((_, n) => n !== index);
    if (fewer.length === points().length || fewer.length < plot().pointCounts[0]) return;
    dispatch({ type: "editCurve", name, points: fewer });
    select(Math.min(index, fewer.length - 1));
  }
  return { plot, points, select, move, add, addBeside, remove };
}

/** @param {HTMLElement} area @param {ReturnType<typeof createEditor>} editor
 * @param {Dispatch} dispatch */
function listenToPointers(area, editor, dispatch) {
  /** The point being dragged, and the axes at the press.
   * @type {{index: number, point: Point, plot: CurvePlot,
   * press: PointerEvent, isMoving: boolean} | null} */
  let held = null;
  let isTap = false; // a finger came down on no point, and may yet scroll the page
  let addedAt = -Infinity;

  /** @param {MouseEvent} event */
  function placeUnder({ clientX, clientY }) {
    const box = area.getBoundingClientRect();
    return [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height];
  }
  /** The nearest point's index, since close points cover each other. @param {MouseEvent} event */
  function pointUnder(event, reach = MOUSE_REACH) {
    const [x, y] = placeUnder(event);
    const distances = editor.points().map((point) => {
      const [ownX, ownY] = placeOf(editor.plot(), point);
      return Math.hypot((x - ownX) * area.offsetWidth, (y - ownY) * area.offsetHeight);
    });
    return Math.min(...distances) <= reach ? distances.indexOf(Math.min(...distances)) : -1;
  }
  /** @param {MouseEvent} event */
  function addUnder(event) {
    addedAt = event.timeStamp;
    return editor.add(pointAt(editor.plot(), placeUnder(event)));
  }

  area.addEventListener("pointerdown", (press) => {
    if (press.button || !press.isPrimary || !editor.points().length) return;
    const isOnPoint = press.target instanceof Element && press.target.matches(".curve-point");
    isTap = press.pointerType !== "mouse" && !isOnPoint;
    if (isTap) return;
    const found = pointUnder(press, isOnPoint ? Infinity : MOUSE_REACH);
    const index = found < 0 ? addUnder(press) : found;
    if (index < 0) return;
    editor.select(index);
    held = { index, point: editor.points()[index], plot: editor.plot(), press, isMoving: false };
    area.setPointerCapture(press.pointerId);
  });
  area.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (pointerId !== held?.press.pointerId || held.index >= editor.points().length) return;
    const { index, point, plot, press } = held;
    const [right, up] = [clientX - press.clientX, press.clientY - clientY];
    held.isMoving ||= Math.hypot(right, up) >= DRAG_THRESHOLD;
    if (!held.isMoving) return;
    const [x, y] = placeOf(plot, point);
    const target = pointAt(plot, [x + right / area.offsetWidth, y + up / area.offsetHeight]);
    editor.move(index, Math.abs(right) < DRAG_THRESHOLD ? { ...target, x: point.x } : target);
  });
  area.addEventListener("lostpointercapture", () => (held = null));
  area.addEventListener("mousedown", (event) => event.preventDefault()); // it would take the focus
  area.addEventListener("click", (event) => {
    if (isTap) addUnder(event);
    isTap = false;
    dispatch({ type: "release" });
  });
  area.addEventListener("dblclick", (event) => {
    // A double click on an empty place must not remove the point that its first click added.
    if (event.timeStamp - addedAt > DOUBLE_CLICK_TIME) editor.remove(pointUnder(event));
    dispatch({ type: "release" });
  });
}

/** @param {HTMLElement} control @param {() => State} current @param {Dispatch} dispatch */
function listenToCurve(control, current, dispatch) {
  const [name, area] = [control.dataset.curve ?? "", query(".curve-plot", control)];
  const editor = createEditor(name, area, current, dispatch);
  /** @param {EventTarget | null} target */
  const indexOf = (target) =>
    queryAll(".curve-point", area).indexOf(/** @type {HTMLElement} */ (target));

  listenToPointers(area, editor, dispatch);
  area.addEventListener("focusin", ({ target }) =>
    dispatch({ type: "selectPoint", name, index: indexOf(target) }),
  );
  area.addEventListener("keydown", (event) => {
    const { key, target, ctrlKey, altKey, metaKey } = event;
    const index = indexOf(target);
    if (index < 0 || ctrlKey || altKey || metaKey) return;
    const point = editor.points()[index];
    if (key in ARROWS) editor.move(index, nudged(editor.plot(), point, ARROWS[key]));
    else if (["Enter", "Insert", "+"].includes(key)) event.repeat || editor.addBeside(index);
    else if (["Delete", "Backspace", "-"].includes(key)) editor.remove(index);
    else return;
    event.preventDefault();
  });
  const buttons = { ".add-point": editor.addBeside, ".remove-point": editor.remove };
  for (const [selector, edit] of Object.entries(buttons)) {
    query(selector, control).addEventListener("click", () => {
      edit(current().selectedPoints[name] ?? -1);
      dispatch({ type: "release" });
    });
  }
}

/** @param {() => State} current @param {Dispatch} dispatch */
export function listenToCurves(current, dispatch) {
  if (current().config.isCopy) return; // only a server can solve for a new curve
  for (const control of queryAll("[data-curve]")) listenToCurve(control, current, dispatch);
}
