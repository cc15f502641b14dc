"""Firefox and WebKit, driven over WebDriver. Playwright drives only its own builds of them.

`python -m tests.harness.webdriver` installs both where apt may be used.
"""

import base64
import io
import json
import re
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import requests
import websocket
from PIL import Image

from tests.harness.installing import try_installing, with_apt
from tests.harness.servers import Service, free_port, wait_for, wait_for_port

_WIDTH, _HEIGHT = 1440, 900
# Remote control turns off updates and telemetry. With no DNS, whatever is left stays silent too.
_FIREFOX_PREFERENCES = """
user_pref("network.dns.disabled", true);
user_pref("webgl.force-enabled", true);
"""
_COLLECT_ERRORS = """(
    window.errors = [],
    addEventListener("error", (event) => errors.push(event.message)),
    addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)))
)"""
_COUNT_DOWN_FRAMES = """(function countDown(count) {
    window.framesLeft = count;
    if (count) requestAnimationFrame(() => countDown(count - 1));
})"""


def find_firefox() -> str | None:
    return shutil.which("Xvfb") and (shutil.which("firefox") or shutil.which("firefox-esr"))


def find_webkit() -> str | None:
    return shutil.which("Xvfb") and shutil.which("WebKitWebDriver")


class Page(ABC):
    """One tab of either browser."""

    @abstractmethod
    def open(self, url: str) -> None: ...

    @abstractmethod
    def evaluate(self, expression: str) -> Any:
        """The value of a JavaScript expression, or None if it throws."""

    @abstractmethod
    def errors(self) -> list[str]:
        """What the page's scripts have thrown and not caught."""

    @abstractmethod
    def _perform(self, actions: list[dict[str, Any]]) -> None: ...

    @abstractmethod
    def _capture(self) -> str:
        """The viewport, as a PNG in base 64."""

    def screenshot(self, selector: str) -> np.ndarray:
        """The colours of an element's pixels."""
        box = self._box(selector)
        image = Image.open(io.BytesIO(base64.b64decode(self._capture())))
        edges = [box[side] for side in ("left", "top", "right", "bottom")]
        return np.asarray(image.crop(edges).convert("RGB"), dtype=int)

    def until(self, expression: str) -> Any:
        """The first true value of a JavaScript expression."""
        return wait_for(lambda: self.evaluate(expression), expression, 60)

    def wait_for_frames(self, count: int) -> None:
        self.evaluate(f"{_COUNT_DOWN_FRAMES}({count})")
        self.until("framesLeft == 0")

    def point(self, selector: str, share: float, *buttons: str) -> None:
        """Move the mouse along an element, and then do "pointerDown" or "pointerUp"."""
        box = self._box(selector)
        x, y = round(box["x"] + share * box["width"]), round(box["y"] + box["height"] / 2)
        actions = [{"type": "pointerMove", "x": x, "y": y}]
        actions += [{"type": kind, "button": 0} for kind in buttons]
        self._perform([{"type": "pointer", "id": "mouse", "actions": actions}])

    def _box(self, selector: str) -> dict[str, float]:
        return self.until(f"document.querySelector({selector!r}).getClientRects()[0]")


class _Firefox(Page):
    """Firefox speaks WebDriver BiDi by itself, with no driver program."""

    def __init__(self, connection: websocket.WebSocket) -> None:
        self._connection = connection
        self._errors: list[str] = []
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self._tab = self._call("browsingContext.create", type="tab")["context"]

    def open(self, url: str) -> None:
        size = {"width": _WIDTH, "height": _HEIGHT}
        self._call("browsingContext.setViewport", context=self._tab, viewport=size)
        self._call("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, expression: str) -> Any:
        how = {"target": {"context": self._tab}, "awaitPromise": False}
        found = self._call("script.evaluate", expression=f"JSON.stringify({expression})", **how)
        return json.loads(found.get("result", {}).get("value", "null"))

    def errors(self) -> list[str]:
        return self._errors

    def _perform(self, actions: list[dict[str, Any]]) -> None:
        self._call("input.performActions", context=self._tab, actions=actions)

    def _capture(self) -> str:
        return self._call("browsingContext.captureScreenshot", context=self._tab)["data"]

    def _call(self, method: str, **params: Any) -> Any:
        self._connection.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(self._connection.recv()))["type"] == "event":
            if message["params"]["level"] == "error":
                self._errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


class _WebKit(Page):
    """WebKitGTK's driver passes on no console messages, so errors are collected in the page."""

    def __init__(self, driver: str) -> None:
        self._http, self._address = requests.Session(), f"{driver}/session"
        self._http.trust_env = False  # no proxy
        self._address += "/" + self._call("", capabilities={})["sessionId"]
        self._call("/window/rect", width=_WIDTH, height=_HEIGHT)

    def open(self, url: str) -> None:
        self._call("/url", url=url)
        self.evaluate(_COLLECT_ERRORS)

    def evaluate(self, expression: str) -> Any:
        script = f"try {{ return JSON.stringify({expression}); }} catch {{}}"
        return json.loads(self._call("/execute/sync", script=script, args=[]) or "null")

    def errors(self) -> list[str]:
        return self.evaluate("errors")

    def _perform(self, actions: list[dict[str, Any]]) -> None:
        self._call("/actions", actions=actions)

    def _capture(self) -> str:
        return self._http.get(f"{self._address}/screenshot", timeout=120).json()["value"]

    def _call(self, command: str, **body: Any) -> Any:
        response = self._http.post(self._address + command, json=body, timeout=120)
        assert response.ok, response.text
        return response.json()["value"]


@contextmanager
def _on_virtual_screen(command: list[str], port: int, folder: Path) -> Iterator[None]:
    """With no screen neither browser has WebGL. All their files stay in `folder`."""
    # Xvfb picks a free display, and prints its number once it is ready.
    xvfb = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1600x1100x24"]
    with Service(xvfb, folder / "screen.log") as screen:
        number = wait_for(lambda: re.search(r"(?m)^(\d+)\n", screen.output()), "Xvfb")[1]
        settings = {
            "DISPLAY": f":{number}",
            "GDK_BACKEND": "x11",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "HOME": str(folder),
        }
        with Service(command, folder / "browser.log", folder, **settings):
            wait_for_port(port, command[0])
            yield


@contextmanager
def firefox(folder: Path) -> Iterator[Page]:
    port = free_port()
    (folder / "user.js").write_text(_FIREFOX_PREFERENCES, encoding="utf-8")
    command = [str(find_firefox()), "--profile", str(folder), f"--remote-debugging-port={port}"]
    with _on_virtual_screen(command, port, folder):
        address = f"ws://127.0.0.1:{port}/session"
        how = {"suppress_origin": True, "http_no_proxy": ["127.0.0.1"]}
        with closing(websocket.create_connection(address, 60, **how)) as connection:
            yield _Firefox(connection)


@contextmanager
def webkit(folder: Path) -> Iterator[Page]:
    port = free_port()
    with _on_virtual_screen([str(find_webkit()), f"--port={port}"], port, folder):
        yield _WebKit(f"http://127.0.0.1:{port}")


def install() -> None:
    """Both browsers are optional, so one that cannot be installed is only reported."""
    screen = ["xvfb", "libgl1-mesa-dri", "libgl1", "libgles2", "libegl1", "libpci3"]
    for find, package in ((find_firefox, "firefox-esr"), (find_webkit, "webkit2gtk-driver")):
        if not try_installing(find, with_apt("--no-install-recommends", package, *screen)):
            print(f"Could not install {package} and Xvfb with apt, so their tests will be skipped.")


if __name__ == "__main__":
    install()
