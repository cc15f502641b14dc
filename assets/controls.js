// Sliders and typed boxes. Dash reports our own changes to them as well as the user's, so each
// is compared with what it was last known to show.
hjb.controls = (() => {
  const positions = {};
  const texts = {};
  const touched = new Set();
  let notes = {};
  let drag = null; // {name, position} while a slider is held away from its value
  let previewOut = false;
  let previewDue = false;
  let resting = null; // whether the picture was stale before the drag

  const partOf = (name) => (name in hjb.config.viewDefaults ? "view" : "form");
  const stopsOf = (name) => hjb.config.sliders[name].stops;

  function nearestStop(name, text) {
    const stops = stopsOf(name);
    if (text === "" && stops[0] === "") return 0;
    if (text === "" || Number.isNaN(Number(text))) return positions[name] ?? 0;
    const distances = stops.map((stop) => (stop === "" ? Infinity : Math.abs(stop - text)));
    return distances.indexOf(Math.min(...distances));
  }

  function showText(name, text) {
    if ((texts[name] ?? "") !== text) hjb.setProps(`box-${name}`, { value: (texts[name] = text) });
  }

  // The slider component takes no name or spoken value, so they are set on its thumb.
  function label() {
    for (const [name, slider] of Object.entries(hjb.config.sliders)) {
      const thumb = document.querySelector(`#slider-${name} [role=slider]`);
      thumb?.setAttribute("aria-label", slider.label);
      thumb?.setAttribute("aria-valuetext", texts[name] || slider.omitted);
      hjb.byId(`box-${name}`).setAttribute("aria-describedby", `help-${name} message-${name}`);
    }
  }

  function paint({ errors = {}, shown, numbers = {} }) {
    for (const message of hjb.all("[id^=message-]")) {
      const name = message.id.slice("message-".length);
      hjb.write(message.id, errors[name] ?? notes[name] ?? "");
      message.classList.toggle("error", name in errors);
      const box = hjb.byId(`box-${name}`);
      box?.setAttribute("aria-invalid", name in errors);
      if (message.textContent) message.closest("details")?.setAttribute("open", "");
      const text = hjb.state[partOf(name)][name];
      if (!box || text === undefined || name === drag?.name) continue;
      showText(name, text);
      if (!(name in hjb.config.sliders)) continue;
      const position = nearestStop(name, numbers[name] ?? text);
      if (position !== (positions[name] ?? 0)) {
        hjb.setProps(`slider-${name}`, { value: (positions[name] = position) });
      }
    }
    for (const control of shown ? hjb.all("[data-control]") : []) {
      control.hidden = !shown.includes(control.dataset.control);
    }
    document.querySelector(".controls .error")?.scrollIntoView({ block: "nearest" });
    label();
  }

  function set(name, text, pushesOthers) {
    if (name in hjb.config.sliders) touched.add(name);
    hjb.session.change((state) => (state[partOf(name)][name] = text), pushesOthers && name);
  }

  function preview() {
    previewDue = previewOut;
    if (previewOut || !drag) return;
    previewOut = setTimeout(() => (previewOut = false), 1000);
    const form = { ...hjb.state.form, [drag.name]: stopsOf(drag.name)[drag.position] };
    hjb.setProps("drag", { data: { form, moved: drag.name, at: performance.now() } });
  }

  return {
    paint,
    label,
    set,
    touched,
    dragging: () => drag !== null,

    // A note that a value was moved stays until the user's next change.
    keepNotes(fresh, request) {
      if (request.moved !== undefined || Object.keys(fresh ?? {}).length) notes = fresh ?? {};
    },

    typed(name, text) {
      if ((text ?? "") === (texts[name] ?? "")) return;
      texts[name] = text ?? "";
      notes = {};
      set(name, texts[name], false);
    },

    released(name, position) {
      if (position === (positions[name] ?? 0)) return;
      drag = null;
      positions[name] = position;
      showText(name, stopsOf(name)[position]);
      set(name, stopsOf(name)[position], true);
    },

    dragged(name, position) {
      if (!hjb.byId(`slider-${name}`)?.contains(document.activeElement)) return;
      if (position !== (positions[name] ?? 0)) {
        if (!drag) resting = document.body.dataset.stale;
        drag = { name, position };
        hjb.status.markStale(true);
        showText(name, stopsOf(name)[position]);
        preview();
      } else if (drag?.name === name) {
        drag = null;
        hjb.status.markStale(resting);
        hjb.session.refresh();
      }
    },

    forecast(reply) {
      clearTimeout(previewOut);
      previewOut = false;
      if (drag) hjb.indicator.show(reply.indicator);
      if (previewDue) preview();
    },
  };
})();
