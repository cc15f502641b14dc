// Keeping the address equal to the last usable state.
hjb.address = (() => {
  let scenarios = "";
  let view = {};
  let fileName = "hjb";

  function query({ flat = false, page = {} } = {}) {
    const pairs = new URLSearchParams(scenarios);
    for (const [name, text] of Object.entries(view)) {
      if (text !== hjb.config.viewDefaults[name]) pairs.set(name, text);
    }
    if (flat) pairs.set("plots", "map");
    for (const [name, text] of Object.entries(page)) if (text) pairs.set(name, text);
    return pairs.toString().replaceAll("%2C", ",");
  }

  function write(method) {
    view = { ...hjb.state.view };
    const search = `?${query({ page: hjb.state.page })}`;
    if (search !== location.search) history[method](null, "", search);
  }

  return {
    query,
    fileName: () => fileName,
    link: (page) => `${location.origin}${location.pathname}?${query({ page })}`,
    open: () => hjb.session.load({ link: location.search.slice(0, 8000) }),

    // A link that was just opened is tidied in place; anything else is a step to go back from.
    record(reply, fromLink) {
      [scenarios, fileName] = [reply.query, reply.fileName];
      write(fromLink || hjb.state.page.embed ? "replaceState" : "pushState");
    },
    update: () => write("replaceState"),
  };
})();
