// One Plotly graph: putting a figure into it with the theme, the held ranges and the user's camera.
/** @import { Loose, Turn } from "../types" */
/** @import { Box, Space } from "./fitting.js" */
/** @import { HeldRanges } from "./ranges.js" */
import { byId, setAttr, setText } from "../ui/dom.js";
import { isEqual } from "./arrays.js";
import { turned, turnTo, UNTURNED } from "./camera.js";
import { withLargerText, withLogTicks, withSceneFitted } from "./fitting.js";
import { LABEL_SIZE, labelsOf } from "./labels.js";
import { cancelLineUpdate, updateLines } from "./line_charts.js";
import {
  limitResampling,
  pausePicking,
  renderScene,
  resumePicking,
  turnInPlace,
  updateSurfaces,
} from "./plotly_internals.js";
import { holdRanges, scalesOf, withRanges } from "./ranges.js";

/** @typedef {{figure: Loose, holds: boolean}} Content `holds`: its axes keep their ranges */
/** @typedef {object} Options
 * @property {unknown} template Plotly's, for the theme
 * @property {number} textScale
 * @property {number} refits counts the times that the held ranges were reset
 * @property {Turn} turn
 * @property {boolean} isDragging */
/** @typedef {{data: Loose[], layout: Loose, box?: Box}} Fitted a figure laid out for its
 * space; only a 3D one has a `box` */

const IMAGE = { width: 900, height: 650, titleHeight: 50, textScale: 1.3 };

export class Graph {
  isInSight = false;
  /** The figure on screen, as fitted. @type {Fitted | null} */
  drawn = null;
  /** What `drawn` was made from.
   * @type {{figure: Loose, space: Space, template: unknown, refits: number} | null} */
  #source = null;
  /** @type {HeldRanges} */
  #ranges = {};
  #turn = UNTURNED;
  /** An observer keeps this up to date, since measuring the element would force a layout. */
  #size = { width: 300, height: 200 };
  #isUpdatedInPlace = false;
  #needsRender = false;
  #plotlyConfig;
  #labels;

  /** @param {string} name @param {object} plotlyConfig
   * @param {() => void} onChange called when its size changes or it comes into sight */
  constructor(name, plotlyConfig, onChange) {
    /** @type {Loose} */
    this.element = byId(`plot-${name}`);
    // For tests and benchmarks.
    this.element.drawCounts = { inPlace: 0, full: 0, turnsInPlace: 0 };
    this.#labels = byId(`labels-${name}`);
    const plotGlPixelRatio = Math.min(Math.max(devicePixelRatio, 1), 2);
    this.#plotlyConfig = { ...plotlyConfig, responsive: false, plotGlPixelRatio };
    new ResizeObserver(([{ contentRect }]) => {
      const [width, height] = [contentRect.width, contentRect.height].map(Math.floor);
      if (width && height) this.#size = { width, height };
      onChange();
    }).observe(this.element);
    // The panel also holds the button that exports the plot.
    new IntersectionObserver((entries) => {
      this.isInSight = entries[entries.length - 1].isIntersecting;
      onChange();
    }).observe(this.element.closest(".panel") ?? this.element);
  }

  /** @param {Content} content @param {Options} options @returns {boolean} did the figure change? */
  show({ figure, holds }, { template, textScale, refits, turn, isDragging }) {
    const source = { figure, space: { ...this.#size, textScale }, template, refits };
    const [before, isNew] = [this.#source, !isEqual(source, this.#source)];
    this.#source = source;
    setAttr(this.element, "data-outdated", false);
    if (isNew) {
      const earlier = before?.refits === refits ? this.#ranges : {};
      this.#ranges = holds ? holdRanges(earlier, scalesOf(figure)) : {};
      const [shown, next] = [this.drawn, fit(withRanges(figure, this.#ranges), source.space)];
      next.layout.template = textScale > 1 ? withLargerText(template, textScale) : template;
      this.drawn = next;
      const update = next.box ? updateSurfaces : updateLines;
      if (isDragging && shown && update(this.element, shown, next)) {
        this.element.drawCounts.inPlace++;
        this.#isUpdatedInPlace = true;
        this.#needsRender = Boolean(next.box);
        if (!isEqual(shown.box, next.box)) this.#writeLabels();
      } else {
        this.#turn = turn;
        this.#redraw();
      }
    }
    if (turn !== this.#turn) this.#turnTo(turn);
    return isNew;
  }

  /** Hides an outdated graph. It is drawn a frame after it comes into sight, and must not show an
   * older figure meanwhile. @param {Content} content */
  hideUnlessShowing({ figure }) {
    setAttr(this.element, "data-outdated", !isEqual(figure, this.#source?.figure));
  }

  /** Puts a surface that was updated in place on the screen. */
  render() {
    if (this.#needsRender) renderScene(this.element);
    this.#needsRender = false;
  }

  /** @returns {boolean} was it redrawn? */
  redrawIfUpdatedInPlace() {
    if (!this.#isUpdatedInPlace) return false;
    this.#redraw();
    return true;
  }

  /** Reports each turn that the mouse makes. @param {(turn: Turn) => void} report */
  onTurn(report) {
    const follow = (/** @type {Loose} */ change) => {
      const [camera, box] = [change["scene.camera"], this.drawn?.box];
      if (!camera || !box || cameraKey(camera) === cameraKey(turned(box.home, this.#turn))) return;
      this.#turn = turnTo(box.home, camera);
      this.#writeLabels();
      report(this.#turn);
    };
    this.element.on("plotly_relayouting", (/** @type {Loose} */ change) => {
      pausePicking(this.element);
      follow(change);
    });
    this.element.on("plotly_relayout", (/** @type {Loose} */ change) => {
      resumePicking(this.element);
      follow(change);
    });
  }

  /** @param {string} title @returns {Promise<string>} a PNG, as a data URL */
  image(title) {
    const { width, height, titleHeight, textScale } = IMAGE;
    const space = { width, height: height - titleHeight, textScale };
    const fitted = fit(withRanges(this.#source?.figure, this.#ranges), space);
    const { data, layout } = forPlotly(fitted, this.#turn);
    const labels = labelsAfter(fitted.box, this.#turn).map(({ text, centre }) => ({
      text,
      ...{ xref: "paper", x: 0, xshift: centre[0], xanchor: "center" },
      ...{ yref: "paper", y: 1, yshift: -centre[1], yanchor: "middle" },
      ...{ showarrow: false, font: { size: LABEL_SIZE * textScale } },
    }));
    Object.assign(layout, {
      template: this.drawn?.layout.template,
      title: { text: title, x: 0.02, y: 0.98, yanchor: "top" },
      margin: { ...layout.margin, t: titleHeight + layout.margin.t },
      annotations: [...(layout.annotations ?? []), ...labels],
    });
    return window.Plotly.toImage({ data, layout }, { format: "png", width, height, scale: 2 });
  }

  #redraw() {
    const { data, layout } = forPlotly(/** @type {Fitted} */ (this.drawn), this.#turn);
    // A new revision tells Plotly that the arrays have changed, whatever it last drew itself.
    layout.datarevision = ++this.element.drawCounts.full;
    if (this.#isUpdatedInPlace) cancelLineUpdate(this.element);
    this.#isUpdatedInPlace = this.#needsRender = false;
    resumePicking(this.element);
    window.Plotly.react(this.element, data, layout, this.#plotlyConfig);
    limitResampling(this.element);
    this.#writeLabels();
  }

  /** @param {Turn} turn */
  #turnTo(turn) {
    this.#turn = turn;
    if (!this.drawn?.box) return;
    const camera = turned(this.drawn.box.home, turn);
    if (turnInPlace(this.element, camera)) this.element.drawCounts.turnsInPlace++;
    else window.Plotly.relayout(this.element, { "scene.camera": camera });
    this.#writeLabels();
  }

  #writeLabels() {
    if (!this.#labels) return;
    const box = this.drawn?.box;
    const elements = labelsAfter(box, this.#turn).map(({ text, isTitle, centre }) => {
      const element = document.createElement(isTitle ? "b" : "span");
      setText(element, text);
      const size = LABEL_SIZE * (box?.space.textScale ?? 1);
      element.style.cssText = `left: ${centre[0]}px; top: ${centre[1]}px; font-size: ${size}px`;
      return element;
    });
    this.#labels.replaceChildren(...elements);
  }
}

/** A figure laid out for its space. @param {Loose} figure @param {Space} space @returns {Fitted} */
function fit(figure, space) {
  const size = { width: space.width, height: space.height };
  if (!figure.layout.scene) {
    // A finger that drags across a chart scrolls the page; it does not zoom in.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
    return { ...figure, layout: { ...withLogTicks(figure.layout, space), ...size, dragmode } };
  }
  const { layout, box } = withSceneFitted(figure, space);
  return { data: figure.data, layout: { ...layout, ...size }, box };
}

/** A copy of the figure, since Plotly writes into what it is given. It includes the user's
 * camera, because Plotly's own `uirevision` resets that the first time a surface is turned.
 * @param {Fitted} fitted @param {Turn} turn */
function forPlotly({ data, layout, box }, turn) {
  const copy = structuredClone({ data, layout });
  if (box) copy.layout.scene.camera = turned(box.home, turn);
  return copy;
}

/** @param {Box | undefined} box @param {Turn} turn */
const labelsAfter = (box, turn) =>
  box ? labelsOf(box.axes, box.sides, turned(box.home, turn), box.space) : [];

/** A key for comparing cameras, which ignores rounding errors. @param {Loose} camera */
const cameraKey = ({ eye, center }) =>
  [eye, center].flatMap(({ x, y, z }) => [x, y, z].map((value) => Math.round(1e5 * value))).join();
