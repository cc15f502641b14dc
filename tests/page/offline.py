"""The page's conversation with the server, in one process: jobs run on the spot."""

import json

import msgspec

from callbacks.jobs.task import run_task_job
from callbacks.routes.update import handle_update
from callbacks.storage.encoding import pack
from callbacks.update.preview import PreviewService
from layouts.inputs.form import texts_of
from layouts.messages import Reply, Request
from tests.harness.codec import unpack_picture


class IdleWorkers:
    def is_busy(self):
        return False

    def worker_state(self):
        return "ready"


class OfflinePage(dict):
    """Also the result store. Replies are plain dictionaries, as the browser gets them."""

    load = dict.get

    def __init__(self):
        self.state, self.jobs = {"form": {}, "view": {}}, []
        self.previews = PreviewService(self, IdleWorkers())
        self.previews.kernels_loaded.set()

    def load_pictures(self, keys):
        return {}

    def save_picture(self, key, blob):
        pass

    def send(self, run_jobs=True, **request):
        while True:
            asked = msgspec.convert({"settings": self.state, "charts": True, **request}, Request)
            answer = handle_update(asked, self, self.previews)
            if isinstance(answer, bytes):
                answer = msgspec.json.decode(unpack_picture(answer), type=Reply)
            assert not answer.fault, answer.fault
            reply = json.loads(json.dumps(msgspec.to_builtins(answer), allow_nan=False))
            msgspec.convert(reply, Reply)  # it is what its type says
            self.state = reply["settings"]
            if not (run_jobs and reply["job"]):
                return reply
            self.jobs.append(reply["job"]["task"]["kind"])
            assert reply["job"]["key"] not in self
            self[reply["job"]["key"]] = pack(run_task_job(lambda progress: None, reply["job"]))

    def show(self, scenario, run_jobs=True, **view):
        self.state |= {"form": texts_of(scenario), "view": view}
        return self.send(run_jobs)

    def preview(self, scenario, **view):
        """The reply during a drag."""
        self.state |= {"form": texts_of(scenario), "view": view}
        return self.send(run_jobs=False, mode="preview")

    def open(self, query):
        return self.send(load={"type": "link", "query": query})
