"""The page's conversation with the server, in one process: jobs run on the spot."""

import json

import orjson

from callbacks.jobs.results import pack
from callbacks.jobs.tasks import perform
from callbacks.updating import update
from layouts.form import texts_of


class OfflinePage(dict):
    """Also the result store."""

    load = dict.get

    def __init__(self):
        self.state, self.jobs = {"form": {}, "view": {}}, []

    def send(self, run_jobs=True, **request):
        while True:
            reply = update(self, None, {"serial": 1, "state": self.state, **request})
            assert "fault" not in reply
            reply = orjson.loads(json.dumps(reply, allow_nan=False))
            self.state = reply["state"]
            if not (run_jobs and "job" in reply):
                return reply
            self.jobs.append(reply["job"]["task"]["kind"])
            assert reply["job"]["key"] not in self
            self[reply["job"]["key"]] = pack(perform(lambda progress: None, reply["job"]))

    def show(self, scenario, run_jobs=True, **view):
        self.state |= {"form": texts_of(scenario), "view": view}
        return self.send(run_jobs)
