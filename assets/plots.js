// Putting figures into graphs, with the theme and the user's camera.
//
// Graphs are kept and reused, because a browser allows only sixteen WebGL contexts.
hjb.plots = (() => {
  const MOST_FRAMES_WAITED = 300;
  const figures = {};
  const drawn = {};
  const cameras = {};
  const waiting = new Set(); // for their first drawing
  let turn = Promise.resolve();
  const probe = document.createElement("canvas").getContext("webgl");
  probe?.getExtension("WEBGL_lose_context")?.loseContext();

  // Plotly's own uirevision snaps back on the first drag, so the camera is merged in here.
  function dressed(name) {
    const { data, layout } = structuredClone(figures[name]);
    layout.template = hjb.theme.template();
    if (layout.scene && cameras[name]) layout.scene.camera = structuredClone(cameras[name]);
    return { data, layout };
  }

  function paint(name) {
    if (waiting.has(name)) return;
    const { graph } = hjb.config;
    const id = { plot: name };
    if (hjb.byId(`plot-${name}`).childElementCount) return hjb.setProps(id, { figure: dressed(name) });
    const props = { ...graph.props, id, figure: dressed(name) };
    hjb.setProps(`plot-${name}`, { children: { ...graph, props } });
  }

  // Plotly resamples a surface to between 120 and 720 nodes a side, which takes most of the time
  // of an update, and has no option for it. Not 1: hover would then be two nodes off.
  function limitResampling(plot) {
    for (const trace of Object.values(plot._fullLayout.scene?._scene?.traces ?? {})) {
      if (trace.estimateScale) Object.getPrototypeOf(trace).estimateScale = () => 2;
    }
  }

  // Setting up a 3D scene blocks the page, so each graph is shown before the next is begun.
  async function paintFirst(name) {
    waiting.delete(name);
    paint(name);
    for (let tries = 0; tries < MOST_FRAMES_WAITED; tries++) {
      await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
      const plot = document.querySelector(`#plot-${name} .js-plotly-plot`);
      if (plot?._fullData?.length) return limitResampling(plot);
    }
  }

  function draw(name, figure) {
    const text = JSON.stringify(figure);
    if (text === drawn[name]) return;
    const known = name in figures;
    [figures[name], drawn[name]] = [figure, text];
    if (known) return paint(name);
    waiting.add(name);
    turn = turn.then(() => paintFirst(name));
  }

  const panelOf = (name) => document.querySelector(`[data-panel="${name}"]`);

  return {
    draw,
    hasWebGL: Boolean(probe),
    repaint: () => Object.keys(figures).forEach(paint),
    remember: (name, camera) => (cameras[name] = camera),

    showPanels(panels) {
      const only = hjb.state.page.embed ?? hjb.state.page.focus;
      for (const [name, { figure, note }] of Object.entries(panels)) {
        panelOf(name).dataset.empty = !figure;
        hjb.write(`note-${name}`, figure ? note : "");
        hjb.write(`empty-${name}`, figure ? "" : note);
        if (figure && (!only || only === name)) draw(name, figure);
      }
    },

    // Panels that say "Computing…" must not go on saying so once the job has stopped.
    stopPromising() {
      for (const element of hjb.all(".empty, #answer")) {
        if (element.textContent.endsWith("…")) element.textContent = "Not computed. Press Retry.";
      }
    },

    async picture(name) {
      const figure = dressed(name);
      const title = panelOf(name).querySelector("h2").textContent;
      const text = `${title}, ${hjb.byId("frame-label").textContent}`;
      figure.layout.title = { text, x: 0.02, y: 0.98, yanchor: "top" };
      figure.layout.margin = { ...figure.layout.margin, t: 70 };
      return Plotly.toImage(figure, { format: "png", width: 900, height: 650, scale: 2 });
    },
  };
})();
