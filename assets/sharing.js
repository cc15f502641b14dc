// Links to the clipboard, and files in and out.
hjb.sharing = (() => {
  const STALE = "The plots do not match the controls yet, so there is nothing to take out.";

  function ready() {
    const stale = document.body.dataset.stale === "true";
    if (stale) hjb.notify(STALE);
    return !stale;
  }

  // The clipboard API needs HTTPS or localhost, and a class on a laptop has neither.
  function copyBySelection(text) {
    const area = Object.assign(document.createElement("textarea"), { value: text });
    document.body.append(area);
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    return copied;
  }

  async function copy(what, text) {
    const copied = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
      () => true,
      () => copyBySelection(text),
    );
    const caveat = document.body.dataset.phase === "invalid" ? " (the last usable settings)" : "";
    hjb.notify(`${copied ? "Copied the" : "Copy this"} ${what}${caveat}: ${text}`);
  }

  function save(href, download) {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  return {
    copyLink: () => copy("link", hjb.address.link(hjb.state.page)),

    copyEmbed() {
      const embed = hjb.layout.firstPanel().dataset.panel;
      const sliders = [...hjb.controls.touched].join(",") || "volatility,impact";
      const source = hjb.address.link({ embed, sliders }).replaceAll("&", "&amp;");
      copy("code", `<iframe src="${source}" title="HJB Explorer" width="800" height="560"></iframe>`);
    },

    async download(ending) {
      const usable = ending === "toml" && document.body.dataset.phase !== "invalid";
      if (!usable && !ready()) return;
      try {
        const query = hjb.address.query({ flat: !hjb.plots.hasWebGL });
        const response = await fetch(`_export/${ending}?${query}`);
        if (!response.ok) return hjb.notify(await response.text());
        const [, name] = response.headers.get("Content-Disposition").match(/"(.*)"/);
        const href = URL.createObjectURL(await response.blob());
        save(href, name);
        setTimeout(() => URL.revokeObjectURL(href), 60_000);
      } catch {
        hjb.notify("The export failed, because the server is not answering.");
      }
    },

    async savePicture(name) {
      if (!ready()) return;
      const place = hjb.byId("frame-label").textContent.replace(" = ", "").replace("−", "-");
      save(await hjb.plots.picture(name), `${hjb.address.fileName()}-${name}-${place}.png`);
    },

    upload(contents, name) {
      if (!contents) return;
      hjb.setProps("upload", { contents: null }); // so that the same file can be opened again
      // Enough for the server to see that it is too large, and to say so.
      const most = 4 * Math.ceil((hjb.config.largestFile + 1) / 3);
      hjb.session.load({ file: (contents.split(",")[1] ?? "").slice(0, most), name });
    },
  };
})();
