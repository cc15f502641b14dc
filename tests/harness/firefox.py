"""The system's Firefox, over WebDriver BiDi. Playwright drives only its own build."""

import json
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import websocket

from tests.harness.servers import Service, free_port, wait_for, wait_for_port

PROGRAM = shutil.which("firefox") or shutil.which("firefox-esr")
# Remote control turns off updates and telemetry. With no DNS, whatever is left stays silent too.
_QUIET = 'user_pref("network.dns.disabled", true);'


class Firefox:
    def __init__(self, connection: websocket.WebSocket) -> None:
        self._connection = connection
        self.errors: list[str] = []
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self._tab = self._call("browsingContext.create", type="tab")["context"]

    def open(self, url: str) -> None:
        size = {"width": 1440, "height": 900}
        self._call("browsingContext.setViewport", context=self._tab, viewport=size)
        self._call("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def until(self, expression: str) -> Any:
        """The first true value of a JavaScript expression."""

        def look() -> Any:
            how = {"target": {"context": self._tab}, "awaitPromise": False}
            found = self._call("script.evaluate", expression=f"JSON.stringify({expression})", **how)
            return json.loads(found.get("result", {}).get("value", "null"))

        return wait_for(look, expression, 60)

    def point(self, selector: str, share: float, *buttons: str) -> None:
        """Move the mouse along an element, and then do "pointerDown" or "pointerUp"."""
        box = self.until(f"document.querySelector({selector!r})?.getBoundingClientRect()")
        x, y = round(box["x"] + share * box["width"]), round(box["y"] + box["height"] / 2)
        actions = [{"type": "pointerMove", "x": x, "y": y}]
        actions += [{"type": kind, "button": 0} for kind in buttons]
        mouse = {"type": "pointer", "id": "mouse", "actions": actions}
        self._call("input.performActions", context=self._tab, actions=[mouse])

    def _call(self, method: str, **params: Any) -> Any:
        self._connection.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(self._connection.recv()))["type"] == "event":
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


@contextmanager
def firefox(profile: Path) -> Iterator[Firefox]:
    port = free_port()
    (profile / "user.js").write_text(_QUIET)
    options = ["--headless", "--profile", str(profile), f"--remote-debugging-port={port}"]
    with Service([str(PROGRAM), *options], profile / "firefox.log", profile):
        wait_for_port(port, "Firefox")
        address = f"ws://127.0.0.1:{port}/session"
        how = {"suppress_origin": True, "http_no_proxy": ["127.0.0.1"]}
        with closing(websocket.create_connection(address, 60, **how)) as connection:
            yield Firefox(connection)
