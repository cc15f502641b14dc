"""A page without a browser: the same HTTP requests that Dash's renderer and our scripts make."""

import io
import json
import re
import secrets
import time
from collections.abc import Iterator
from typing import Any

import orjson
import requests

from layouts.inputs.form import texts_of
from solver import Scenario
from tests.harness.codec import unpack_picture

Message = dict[str, Any]


class Client:
    def __init__(self, url: str) -> None:
        self.url, self.http = url, requests.Session()
        self.http.trust_env = False  # no proxy, and no search for one at each request
        self.page, self.serial, self.jobs_started = secrets.token_hex(12), 0, 0
        found = re.search(r'id="_dash-config"[^>]*>(.*?)</script>', self.get("").text, re.DOTALL)
        self._end_id = json.loads(found[1] if found else "{}")["end_id"]

    def get(self, path: str, headers: dict[str, str] | None = None) -> requests.Response:
        response = self.http.get(self.url + path, headers=headers, timeout=60)
        response.raise_for_status()
        return response

    def call(self, question: str, answer: str, data: Any, **handles: str) -> Message:
        """One of Dash's callbacks, from the store `question` to the "id.property" `answer`."""
        body: Message = {
            "output": answer,
            "outputs": dict(zip(("id", "property"), answer.split("."), strict=True)),
            "inputs": [{"id": question, "property": "data", "value": data}],
            "changedPropIds": [f"{question}.data"],
        }
        response = self.http.post(
            self.url + "_dash-update-component",
            params={"endId": self._end_id, **handles},
            json=body,
            timeout=60,
        )
        response.raise_for_status()
        return response.json()

    def update(self, form: dict[str, str], mode: str = "final", **view: str) -> Message:
        return self._ask({"settings": {"form": form, "view": view}, "mode": mode})

    def open(self, query: str) -> Message:
        link = {"type": "link", "query": query}
        return self._ask({"settings": {"form": {}, "view": {}}, "load": link})

    def _ask(self, request: Message) -> Message:
        return readable(self.ask(request))

    def ask(self, request: Message) -> Message | bytes:
        """The reply, or a picture that is still packed."""
        response = self.http.post(self.url + "_update", json=request, timeout=60)
        response.raise_for_status()
        is_packed = response.headers["Content-Type"] == "application/octet-stream"
        return response.content if is_packed else orjson.loads(response.content)

    def prefetch(self, request: Message, stops: list[str]) -> tuple[dict[str, bytes], bool]:
        """One batch of a track: its packed pictures by stop, and whether the server is busy."""
        body: Message = {"request": request, "stops": stops}
        response = self.http.post(self.url + "_track", json=body, timeout=60)
        response.raise_for_status()
        return read_batch(response.content)

    def track(self, request: Message, stops: list[str], seconds: float = 120) -> dict[str, bytes]:
        """The packed pictures at all these stops. A skipped one is empty."""
        found: dict[str, bytes] = {}
        deadline = time.monotonic() + seconds
        while missing := [stop for stop in stops if stop not in found]:
            if time.monotonic() > deadline:
                raise TimeoutError("The track never comes.")
            pictures, busy = self.prefetch(request, missing)
            found |= pictures
            time.sleep(0.05 * busy)
        return found

    def start(self, task: Any) -> dict[str, str]:
        """Returns the handles to poll with. A task of None cancels."""
        self.serial += 1
        self.jobs_started += task is not None
        body = {"page": self.page, "serial": self.serial, "task": task}
        sent = self.call("job", "result.data", body)
        return {"cacheKey": sent["cacheKey"], "job": sent["job"]}

    def follow(self, handles: dict[str, str], seconds: float = 120) -> Iterator[Message]:
        """Each progress report, and last the result, which alone has a "failure"."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            report = self.call("job", "result.data", None, **handles)
            if "response" in report:
                yield report["response"]["result"]["data"]
                return
            yield report.get("progress", {}).get("progress.data", {})
            time.sleep(0.01)
        raise TimeoutError("The job hangs.")

    def finish(self, handles: dict[str, str], seconds: float = 120) -> str:
        """Wait for a job, and return its failure, which is empty if it went well."""
        return list(self.follow(handles, seconds))[-1]["failure"]

    def show(self, scenario: Scenario, **view: str) -> Message:
        return self.final_reply({"form": texts_of(scenario), "view": view})

    def final_reply(self, settings: Message) -> Message:
        """Run whatever jobs the view needs, and return the last reply."""
        for _ in range(6):
            reply = self._ask({"settings": settings})
            if not reply["job"]:
                return reply
            if failure := self.finish(self.start(reply["job"]["task"])):
                return reply | {"fault": {"code": "job", "text": failure}}
        raise TimeoutError("The view never has all its results.")


def readable(reply: Message | bytes) -> Message:
    return orjson.loads(unpack_picture(reply)) if isinstance(reply, bytes) else reply


def read_batch(batch: bytes) -> tuple[dict[str, bytes], bool]:
    content = io.BytesIO(batch)
    listing = orjson.loads(content.readline())
    pictures = zip(listing["stops"], map(content.read, listing["sizes"]), strict=True)
    return dict(pictures), listing["busy"]


def moving(slider: str, scenario: Scenario, **view: str) -> Message:
    """The request of a page on which this slider is being dragged."""
    settings = {"form": texts_of(scenario), "view": view}
    return {"settings": settings, "mode": "preview", "moved": slider}
