// What each button does, by its data-action.
hjb.actions = (() => {
  function setPage(state, changes) {
    for (const [name, text] of Object.entries(changes)) {
      if (text) state.page[name] = text;
      else delete state.page[name];
    }
  }

  // Turning a lesson's page leaves the scenario and the picture as they are.
  function turnTo(changes) {
    hjb.session.amend((state) => setPage(state, changes));
    hjb.layout.paint();
    hjb.address.update();
  }

  const setUp = (step) => hjb.session.load({ lesson: hjb.state.page.lesson, step: Number(step) });

  return {
    choose(value, button) {
      const { name } = button.dataset;
      if (name === "view") hjb.session.amend((state) => setPage(state, { focus: "" }));
      hjb.controls.set(name, value, true);
    },
    preset: (preset) => hjb.session.load({ preset }),
    remedy: () => hjb.indicator.applyRemedy(),
    history: (_, button) => hjb.indicator.toggleHistory(button),
    cancel: () => hjb.jobs.cancel(),
    retry: () => hjb.session.retry(),
    play: () => hjb.frames.togglePlay(),
    theme: () => hjb.theme.toggle(),
    dismiss: () => hjb.notify(""),
    share: () => hjb.sharing.copyLink(),
    embed: () => hjb.sharing.copyEmbed(),
    export: (ending) => hjb.sharing.download(ending),
    png: (panel) => hjb.sharing.savePicture(panel),

    drawer() {
      const open = document.body.classList.toggle("drawer");
      document.querySelector(open ? ".drawer-close" : ".drawer-open").focus({ preventScroll: true });
      const plot = hjb.layout.firstPanel().querySelector(".canvas");
      if (open && plot.getBoundingClientRect().top > innerHeight / 3) plot.scrollIntoView();
    },

    focus(panel) {
      const focus = hjb.state.page.focus ? "" : panel;
      hjb.session.change((state) => setPage(state, { focus }));
    },

    pin() {
      if (!hjb.state.pin && document.body.dataset.phase === "invalid") {
        return hjb.notify("There is no run to pin until the marked control is corrected.");
      }
      const pin = hjb.state.pin ? null : { ...hjb.state.form };
      hjb.session.change((state) => {
        state.pin = pin;
        if (pin || state.view.view === "compare") {
          state.view.view = pin ? "compare" : "surfaces";
          setPage(state, { focus: "" });
        }
      });
    },

    lesson(lesson) {
      turnTo({ lesson, step: "" });
      if (lesson) this["set-up"](1);
    },
    step: (step) => turnTo({ step }),
    "set-up"(step) {
      hjb.session.amend((state) => setPage(state, { focus: "" }));
      setUp(step);
    },
  };
})();
