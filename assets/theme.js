// Light or dark: the system's choice until the user makes one.
hjb.theme = (() => {
  const root = document.documentElement;

  // Storage is refused in some embedded frames; the choice then lasts until the page closes.
  function remembered(choice) {
    try {
      if (choice) localStorage.setItem("hjb-theme", choice);
      return localStorage.getItem("hjb-theme");
    } catch {
      return null;
    }
  }

  const saved = remembered();
  const dark = saved ? saved === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = dark ? "dark" : "light";

  return {
    template: () => hjb.config.templates[root.dataset.theme],
    toggle() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      remembered(root.dataset.theme);
      hjb.plots.repaint();
    },
  };
})();
