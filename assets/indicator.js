// The stability indicator.
hjb.indicator = (() => {
  const UNKNOWN = { state: "unknown", verdict: "No forecast", reason: "The input is not usable." };
  let shown = UNKNOWN;

  function drawHistory() {
    if (hjb.byId("history").hidden) return;
    hjb.byId("history").dataset.empty = !shown.history;
    for (const name of ["history", "slopes"]) if (shown[name]) hjb.plots.draw(name, shown[name]);
  }

  return {
    show(indicator) {
      shown = indicator ?? UNKNOWN;
      hjb.byId("indicator").dataset.state = shown.state;
      hjb.write("verdict", shown.verdict);
      hjb.write("reason", shown.reason);
      hjb.write("remedy", shown.remedy?.label ?? "");
      hjb.byId("remedy").hidden = !shown.remedy;
      for (const { id } of hjb.all(".gauge > strong")) {
        const gauge = shown.gauges?.[id.slice("gauge-".length)];
        hjb.write(id, gauge?.value ?? "–");
        hjb.write(`${id}-status`, gauge?.status ?? "");
        hjb.byId(`${id}-spark`).style.backgroundImage = gauge?.spark ? `url(${gauge.spark})` : "";
      }
      drawHistory();
    },

    applyRemedy() {
      hjb.controls.set(shown.remedy.name, shown.remedy.text, true);
    },

    toggleHistory(button) {
      const history = hjb.byId("history");
      history.hidden = !history.hidden;
      button.setAttribute("aria-expanded", !history.hidden);
      drawHistory();
    },
  };
})();
