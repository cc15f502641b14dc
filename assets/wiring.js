// Where events come in: Dash's clientside callbacks, and the document's own listeners.
(() => {
  // Calls `handle(name, value)` for each input that changed.
  const eachChange = (handle) => () => {
    for (const { prop_id: property, value } of window.dash_clientside.callback_context.triggered) {
      const id = property.slice(0, property.lastIndexOf("."));
      const name = id.startsWith("{") ? JSON.parse(id).plot : id.slice(id.indexOf("-") + 1);
      if (name && value !== undefined && value !== null) handle(name, value);
    }
  };
  const quietly = (handle) => (...values) => void handle(...values);

  function closeMenus(except) {
    for (const menu of hjb.all(".menu[open]")) {
      if (menu === except) continue;
      if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
      menu.open = false;
    }
  }

  // Sliders and the upload load after the rest of the page, and must be named when they do.
  function nameLateParts() {
    hjb.controls.label();
    hjb.frames.label();
    const upload = document.querySelector("input[type=file]");
    upload?.setAttribute("aria-label", "Scenario file");
    const waiting = hjb.all("[role=slider]").length <= Object.keys(hjb.config.sliders).length;
    if (waiting || !upload) setTimeout(nameLateParts, 100);
  }

  function start(config) {
    if (hjb.config) return;
    hjb.config = config;
    hjb.state.view = { ...config.viewDefaults };
    hjb.status.say("working", "Loading…");
    hjb.byId("no-webgl").hidden = hjb.plots.hasWebGL;
    hjb.address.open();
    nameLateParts();
    addEventListener("popstate", () => {
      // The skip link changes only the fragment.
      if (location.search !== `?${hjb.address.query({ page: hjb.state.page })}`) hjb.address.open();
    });
  }

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    hjb: {
      start: quietly(start),
      reply: quietly((reply) => hjb.session.receive(reply)),
      forecast: quietly((reply) => hjb.controls.forecast(reply)),
      progress: quietly((news) => hjb.jobs.progress(news)),
      outcome: quietly((result) => hjb.jobs.outcome(result)),
      released: eachChange((name, position) => hjb.controls.released(name, position)),
      dragged: eachChange((name, position) => hjb.controls.dragged(name, position)),
      typed: eachChange((name, text) => hjb.controls.typed(name, text)),
      scrubbed: eachChange((_, position) => {
        if (hjb.byId("slider-frame")?.contains(document.activeElement)) hjb.frames.moveTo(position);
      }),
      turned: eachChange((name, change) => {
        if (change["scene.camera"]) hjb.plots.remember(name, change["scene.camera"]);
      }),
      clicked: eachChange((name, { points: [{ x, y }] }) => {
        if (name !== "concavity" && name !== "difference") return;
        const place = { x: `${Number(x.toPrecision(8))}`, r: `${Number(y.toPrecision(8))}` };
        hjb.setProps({ plot: name }, { clickData: null });
        hjb.session.change((state) => Object.assign(state.view, place));
      }),
      uploaded: quietly((contents, name) => {
        closeMenus();
        hjb.sharing.upload(contents, name);
      }),
    },
  });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action]");
    closeMenus(button ? null : target.closest(".menu"));
    if (button && hjb.config) hjb.actions[button.dataset.action](button.dataset.value, button);
  });

  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    if (document.querySelector(".menu[open]")) closeMenus();
    else if (document.body.classList.contains("drawer")) hjb.actions.drawer();
    else if (hjb.state.page.focus) hjb.actions.focus();
  });
})();
