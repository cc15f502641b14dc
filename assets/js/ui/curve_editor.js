// Drawing a curve of risk aversion by mouse, finger or keys. input.js reports the release.
/** @import { AversionPlot, Dispatch, Point, State } from "../types" */
import { added, beside, moved, nudged, placeOf, pointAt, pointsOf } from "../state/curve.js";
import { byId, queryAll } from "./dom.js";

const MOUSE_REACH = 11; // pixels from a point's centre
const TREMOR = 3;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** @param {HTMLElement} area @param {() => State} current @param {Dispatch} dispatch */
function editor(area, current, dispatch) {
  const plot = () => /** @type {AversionPlot} */ (current().controls.aversion);
  const points = () => pointsOf(current());
  /** @param {number} index */
  function choose(index) {
    dispatch({ type: "selectPoint", point: index });
    queryAll(".curve-point", area)[index]?.focus({ preventScroll: true });
  }
  return {
    plot,
    points,
    choose,
    /** @param {number} index @param {Point} target */
    move(index, target) {
      dispatch({ type: "editCurve", points: moved(plot(), points(), index, target) });
    },
    /** Its index, or −1 if there is no room. @param {Point} point */
    add(point) {
      const more = added(points(), point);
      if (more.length > plot().pointCounts[1]) return -1;
      dispatch({ type: "editCurve", points: more });
      choose(more.indexOf(point));
      return more.indexOf(point);
    },
    /** @param {number} index */
    remove(index) {
      const fewer = points().filter((_, n) => n !== index);
      if (fewer.length === points().length || fewer.length < plot().pointCounts[0]) return;
      dispatch({ type: "editCurve", points: fewer });
      choose(Math.min(index, fewer.length - 1));
    },
  };
}

/** @param {HTMLElement} area @param {ReturnType<typeof editor>} curve @param {Dispatch} dispatch */
function listenToPointers(area, curve, dispatch) {
  /** The axes are those at the press. @type {{index: number, point: Point, plot: AversionPlot,
   * press: PointerEvent, isMoving: boolean} | null} */
  let held = null;
  let isTap = false; // a finger came down on no point, and may yet scroll the page
  let addedAt = -Infinity;

  /** @param {MouseEvent} event */
  function placeUnder({ clientX, clientY }) {
    const box = area.getBoundingClientRect();
    return [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height];
  }
  /** The nearest, since close points cover each other. @param {MouseEvent} event */
  function pointUnder(event, reach = MOUSE_REACH) {
    const [x, y] = placeUnder(event);
    const distances = curve.points().map((point) => {
      const [ownX, ownY] = placeOf(curve.plot(), point);
      return Math.hypot((x - ownX) * area.offsetWidth, (y - ownY) * area.offsetHeight);
    });
    return Math.min(...distances) <= reach ? distances.indexOf(Math.min(...distances)) : -1;
  }
  /** @param {MouseEvent} event */
  function addUnder(event) {
    addedAt = event.timeStamp;
    return curve.add(pointAt(curve.plot(), placeUnder(event)));
  }

  area.addEventListener("pointerdown", (press) => {
    if (press.button || !press.isPrimary || !curve.points().length) return;
    const isOnPoint = press.target instanceof Element && press.target.matches(".curve-point");
    isTap = press.pointerType !== "mouse" && !isOnPoint;
    if (isTap) return;
    const found = pointUnder(press, isOnPoint ? Infinity : MOUSE_REACH);
    const index = found < 0 ? addUnder(press) : found;
    if (index < 0) return;
    curve.choose(index);
    held = { index, point: curve.points()[index], plot: curve.plot(), press, isMoving: false };
    area.setPointerCapture(press.pointerId);
  });
  area.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (pointerId !== held?.press.pointerId || held.index >= curve.points().length) return;
    const { index, point, plot, press } = held;
    const [right, up] = [clientX - press.clientX, press.clientY - clientY];
    held.isMoving ||= Math.hypot(right, up) >= TREMOR;
    if (!held.isMoving) return;
    const [x, y] = placeOf(plot, point);
    const target = pointAt(plot, [x + right / area.offsetWidth, y + up / area.offsetHeight]);
    curve.move(index, Math.abs(right) < TREMOR ? { ...target, revenue: point.revenue } : target);
  });
  area.addEventListener("lostpointercapture", () => (held = null));
  area.addEventListener("mousedown", (event) => event.preventDefault()); // it would take the focus
  area.addEventListener("click", (event) => {
    if (isTap) addUnder(event);
    isTap = false;
    dispatch({ type: "release" });
  });
  area.addEventListener("dblclick", (event) => {
    if (event.timeStamp - addedAt > 800) curve.remove(pointUnder(event));
    dispatch({ type: "release" });
  });
}

/** @param {() => State} current @param {Dispatch} dispatch */
export function listenToCurve(current, dispatch) {
  if (current().config.isCopy) return; // only a server can solve for a new curve
  const area = byId("aversion-plot");
  const curve = editor(area, current, dispatch);
  /** @param {EventTarget | null} target */
  const indexOf = (target) =>
    queryAll(".curve-point", area).indexOf(/** @type {HTMLElement} */ (target));
  /** @param {number} index */
  const addBeside = (index) => curve.add(beside(curve.plot(), curve.points(), Math.max(index, 0)));

  listenToPointers(area, curve, dispatch);
  area.addEventListener("focusin", ({ target }) =>
    dispatch({ type: "selectPoint", point: indexOf(target) }),
  );
  area.addEventListener("keydown", (event) => {
    const { key, target, ctrlKey, altKey, metaKey } = event;
    const index = indexOf(target);
    if (index < 0 || ctrlKey || altKey || metaKey) return;
    if (key in ARROWS) curve.move(index, nudged(curve.plot(), curve.points()[index], ARROWS[key]));
    else if (["Enter", "Insert", "+"].includes(key)) event.repeat || addBeside(index);
    else if (["Delete", "Backspace", "-"].includes(key)) curve.remove(index);
    else return;
    event.preventDefault();
  });
  for (const [id, change] of Object.entries({ add: addBeside, remove: curve.remove })) {
    byId(`${id}-point`).addEventListener("click", () => {
      change(current().selectedPoint);
      dispatch({ type: "release" });
    });
  }
}
