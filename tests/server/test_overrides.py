"""We replace methods of Dash and of waitress, some internal. An upgrade must not go unnoticed.

When this fails, read the named original in the new version, adapt ours, and record the new digest.
"""

import ast
import hashlib
import inspect

from dash import Dash
from waitress.server import TcpWSGIServer

from callbacks.jobs.cluster import ClusterManager
from callbacks.jobs.manager import LocalManager
from callbacks.server.web import _Server

REVIEWED = {
    "BaseBackgroundCallbackManager.build_cache_key": "d97c12a103",
    "BaseWSGIServer.__init__": "43dbe8f936",
    "BaseWSGIServer.readable": "c79e602c13",
    "CeleryManager.__init__": "96ebfe5415",
    "CeleryManager.call_job_fn": "775944f70b",
    "CeleryManager.get_progress": "40e2b12e74",
    "CeleryManager.get_result": "0e89d7b471",
    "CeleryManager.get_updated_props": "7007843bf6",
    "CeleryManager.job_running": "3a9824c0f3",
    "CeleryManager.make_job_fn": "aac142095e",
    "CeleryManager.terminate_job": "980b6d8627",
    "Dash._get_signing_secret": "874e955c61",
    "DiskcacheManager.__init__": "fdad756ca2",
    "DiskcacheManager.call_job_fn": "464ebe694c",
    "DiskcacheManager.get_progress": "1d3f3944a1",
    "DiskcacheManager.get_result": "94c80c2a19",
    "DiskcacheManager.get_updated_props": "6c04fc9467",
    "DiskcacheManager.job_running": "21acc956fe",
    "DiskcacheManager.make_job_fn": "6379db0932",
    "DiskcacheManager.terminate_job": "e01bc7a39f",
}


def originals(ours):
    """The library's methods that `ours` hides."""
    own = [base for base in ours.__mro__ if base.__module__.startswith("callbacks.")]
    library = next(base for base in ours.__mro__[:-1] if base not in own)
    names = {name for base in own for name, found in vars(base).items() if callable(found)}
    return [getattr(library, name) for name in names if hasattr(library, name)]


def digest(method):
    """Of the code alone, without its docstring, comments or layout."""
    (function,) = ast.parse("class Around:\n" + inspect.getsource(method)).body[0].body
    function.body = function.body[bool(ast.get_docstring(function)) :]
    kinds = (ast.Name, ast.Attribute, ast.Constant, ast.arg, ast.operator, ast.cmpop, ast.stmt)
    parts = [
        (
            type(node).__name__,
            [value for _, value in ast.iter_fields(node) if type(value) in (str, int, float, bool)],
        )
        for node in ast.walk(function)
        if isinstance(node, kinds)
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


def test_no_original_of_an_override_has_changed():
    methods = [Dash._get_signing_secret, TcpWSGIServer.__init__]
    for ours in (LocalManager, ClusterManager, _Server):
        methods += originals(ours)
    found = {method.__qualname__: digest(method) for method in methods}
    changed = {
        name: found.get(name) for name in found | REVIEWED if found.get(name) != REVIEWED.get(name)
    }
    assert not changed, f"New, gone or changed since they were reviewed: {changed}"
