// Measurements for test_layout.py, which evaluates them in the page.

/** What a reader would find wrong with the plots on screen. */
export function faults() {
  const TEXTS = `.labels > *, :is(.xtick, .ytick, .y2tick, .cbaxis, .cbtitle) text,
    :is(.g-xtitle, .g-ytitle, .g-y2title) text, .legendtext`;
  const overlap = (a, b, slack) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
  const found = [];
  for (const panel of document.querySelectorAll(".panel[data-content=figure]")) {
    const { top, bottom } = panel.getBoundingClientRect();
    if (!panel.offsetParent || top > innerHeight || bottom < 0) continue; // not drawn
    const say = (text) => found.push(`${panel.dataset.panel}: ${text}`);
    const plot = panel.querySelector(".plot");
    const room = plot.getBoundingClientRect();
    const { width, height } = plot._fullLayout ?? {};
    if (width !== Math.floor(room.width) || height !== Math.floor(room.height)) {
      say("not drawn at its size");
      continue;
    }
    const texts = [...panel.querySelectorAll(TEXTS)]
      .map((element) => ({ text: element.textContent, box: element.getBoundingClientRect() }))
      .filter(({ text, box }) => text.trim() && box.width);
    for (const [n, { text, box }] of texts.entries()) {
      const beyond = [room.left - box.left, box.right - room.right];
      beyond.push(room.top - box.top - 1, box.bottom - room.bottom - 1); // a line is taller than its ink
      if (Math.max(...beyond) > 1) say(`"${text}" is clipped`);
      for (const other of texts.slice(0, n)) {
        if (overlap(box, other.box, 2)) say(`"${text}" runs into "${other.text}"`);
      }
    }
    for (const marker of plot.querySelectorAll(".scatterlayer .point")) {
      if (getComputedStyle(marker).translate !== "none") say("a style displaces a marker");
    }
    const picture = plot.querySelector("canvas, .nsewdrag").getBoundingClientRect();
    for (const words of panel.querySelectorAll("h2, .legendtext")) {
      if (overlap(words.getBoundingClientRect(), picture, 2))
        say(`"${words.textContent}" covers it`);
    }
    if (plot.layout.scene && panel.querySelectorAll(".labels > span").length < 5)
      say("too few ticks");
    if (plot.layout.scene && panel.querySelectorAll(".labels > b").length < 3)
      say("a title is missing");
  }
  return found;
}

/** Pixels from where Plotly's own matrices put x = 1 on the floor's edge of w, to its label. */
export function gapToTick() {
  const plot = document.getElementById("plot-w");
  const { glplot, dataScale } = plot._fullLayout.scene._scene;
  const { model, view, projection } = glplot.cameraParams;
  const { yaxis, zaxis } = plot.layout.scene;
  const tick = [1, yaxis.range[1], zaxis.range[0]].map((value, n) => value * dataScale[n]);
  const times = (point, matrix) =>
    point.map((_, i) => point.reduce((sum, value, k) => sum + matrix[4 * k + i] * value, 0));
  const [x, y, , w] = [model, view, projection].reduce(times, [...tick, 1]);
  const [left, top] = [((1 + x / w) * plot.offsetWidth) / 2, ((1 - y / w) * plot.offsetHeight) / 2];
  const gaps = [...document.querySelectorAll("#labels-w span")]
    .filter((label) => label.textContent === "1")
    .map((label) => Math.hypot(label.offsetLeft - left, label.offsetTop - top));
  return Math.min(...gaps);
}
