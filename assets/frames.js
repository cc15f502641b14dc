// The slider for the third variable, and its play button.
//
// A reply holds one picture. The others are fetched once the page is idle, and from then on the
// slider needs no server. A busy server declines that, and is asked again later or on first use.
hjb.frames = (() => {
  const IDLE = 500;
  const BUSY = 5000;
  const FRAME_TIME = 200;
  let slider = null;
  let index = 0;
  let last = 1;
  let pictures = null; // a promise, once asked for
  let current = false; // whether `slider` belongs to the present state
  let prefetch, playing;

  function fetchAll(headers = {}) {
    if (!pictures) {
      const url = `_frames?${hjb.address.query({ flat: !hjb.plots.hasWebGL })}`;
      const request = fetch(url, { headers })
        .then((response) => (response.status === 204 ? declined(request) : response))
        .then((response) => (response?.ok ? response.json() : null))
        .catch(() => null)
        .then((list) => {
          if (pictures === request) document.body.dataset.frames = Boolean(list);
          return list;
        });
      pictures = request;
    }
    return pictures;
  }

  function fetchWhenIdle(delay) {
    prefetch = setTimeout(() => fetchAll({ "X-Prefetch": "1" }), delay);
  }

  function declined(request) {
    if (pictures !== request) return;
    pictures = null;
    fetchWhenIdle(BUSY);
  }

  function paint({ answer, panels }) {
    hjb.write("answer", answer);
    hjb.write("frame-label", slider.labels[index]);
    label();
    hjb.plots.showPanels(panels);
  }

  function label() {
    const thumb = document.querySelector("#slider-frame [role=slider]");
    thumb?.setAttribute("aria-label", `Value of ${slider?.name ?? "t"} shown`);
    if (slider) thumb?.setAttribute("aria-valuetext", slider.labels[index]);
  }

  async function moveTo(position) {
    if (!slider || position === index || !(position in slider.values)) return;
    index = position;
    const { name, values } = slider;
    hjb.session.amend((state) => (state.view[name] = values[position]));
    if (!current) return hjb.session.refresh();
    await pictures; // a prefetch that is under way may yet be declined
    if (!current || position !== index) return;
    const request = fetchAll();
    const list = await request;
    if (request !== pictures || position !== index) return;
    // With no frames the result was evicted or the server is down; a refresh handles both.
    if (list?.length !== values.length) return hjb.session.change(() => {});
    paint(list[position]);
    hjb.address.update();
  }

  function setPlaying(on) {
    clearTimeout(playing);
    playing = on;
    const button = hjb.byId("play");
    button.dataset.playing = on;
    button.title = on ? "Pause" : "Play";
    button.setAttribute("aria-label", button.title);
  }

  async function advance() {
    const position = index === last ? 0 : index + 1;
    const moved = moveTo(position);
    hjb.setProps("slider-frame", { value: position });
    await moved;
    await new Promise(requestAnimationFrame);
    if (!playing) return;
    if (position === last) return setPlaying(false);
    playing = setTimeout(advance, FRAME_TIME);
  }

  function drop() {
    clearTimeout(prefetch);
    setPlaying(false);
    [pictures, current] = [null, false];
    document.body.dataset.frames = false;
  }

  return {
    drop,
    label,
    moveTo,
    show(scene, complete) {
      drop();
      const place = { max: Math.max(scene.slider.values.length - 1, 1), value: scene.slider.index };
      const moved = place.max !== last || place.value !== index;
      [slider, index, last, current] = [scene.slider, place.value, place.max, true];
      if (moved) hjb.setProps("slider-frame", place);
      paint(scene);
      if (complete) fetchWhenIdle(IDLE);
    },
    togglePlay() {
      setPlaying(!playing && slider !== null);
      if (playing) advance();
    },
  };
})();
