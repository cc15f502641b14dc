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
from callbacks.serving.web import _Server

REVIEWED = {}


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
