// Which parts of the page are showing, and which buttons are pressed.
hjb.layout = (() => {
  let lessonShown = "";

  function paintLesson({ lesson, step = 1 }) {
    hjb.byId("lesson").hidden = !lesson;
    const place = lesson ? { lesson, step: Number(step) } : null;
    if (!place || JSON.stringify(place) === lessonShown) return;
    lessonShown = JSON.stringify(place);
    hjb.setProps("lesson-place", { data: place });
  }

  function paint() {
    const { form, pin, page } = hjb.state;
    const view = { ...hjb.config.viewDefaults, ...hjb.state.view };
    if (!hjb.plots.hasWebGL) view.plots = "map";
    for (const button of hjb.all("[data-action=choose]")) {
      const { name, value } = button.dataset;
      button.setAttribute("aria-pressed", (view[name] ?? form[name]) === value);
      if (name === "plots") button.disabled = !hjb.plots.hasWebGL;
      if (value === "compare") button.hidden = !pin && view.view !== "compare";
    }
    for (const part of hjb.all("[data-views]")) {
      part.hidden = !part.dataset.views.split(" ").includes(view.view);
    }
    hjb.write("question", hjb.config.questions[view.view] ?? "");
    hjb.byId("pin").setAttribute("aria-pressed", Boolean(pin));

    const only = page.embed ?? page.focus;
    for (const panel of hjb.all("[data-panel]")) {
      panel.hidden = Boolean(only) && panel.dataset.panel !== only;
      panel.querySelector("[data-action=focus]").setAttribute("aria-pressed", Boolean(only));
    }
    const chosen = page.sliders?.split(",") ?? [];
    for (const control of hjb.all("[data-control]")) {
      const wanted = Boolean(page.embed) && chosen.includes(control.dataset.control);
      control.classList.toggle("chosen", wanted);
      if (wanted) control.closest("details")?.setAttribute("open", "");
    }
    document.body.classList.toggle("focused", Boolean(only));
    document.body.classList.toggle("embedded", Boolean(page.embed));
    document.body.dataset.utility = form.kind ?? "";
    paintLesson(page);
  }

  const firstPanel = () => document.querySelector(".panels:not([hidden]) .panel:not([hidden])");

  return { paint, firstPanel };
})();
