"""Lists the public interface: what `solver` exports, and every member that those names lead to.

    python -m tests.frozen.surface NAME

freezes today's list as interface/NAME.txt, and empties unreleased.txt. Run as a script, with
PYTHONPATH set to the source of an earlier release, it lists that release.
"""

import dataclasses
import inspect
import re
import sys
import typing
from functools import cached_property
from pathlib import Path

import layouts
import solver

FOLDER = Path(__file__).with_name("interface")
UNRELEASED = Path(__file__).with_name("unreleased.txt")  # names added on purpose, one a line
FIELD, ATTRIBUTE = "field", "attribute"  # only a field is seen by `dataclasses.fields` and `asdict`


def surface():
    """Each public name, with its signature as text, or FIELD or ATTRIBUTE."""
    exported = [getattr(solver, name) for name in solver.__all__]
    exported += [layouts.to_plotly] if hasattr(layouts, "to_plotly") else []
    found, waiting, seen = {}, list(exported), set()
    while waiting:
        if (item := waiting.pop()) in seen:
            continue
        seen.add(item)
        found[item.__name__] = _signature(item)
        members = _members(item) if inspect.isclass(item) else {}
        found |= {f"{item.__name__}.{name}": kind for name, kind in members.items()}
        waiting += filter(_is_ours, _led_to(item, members))
    found |= {f"solver.{name}": ATTRIBUTE for name in solver.__all__}
    return dict(sorted(found.items()))


def read(path):
    return dict(line.split(" ", 1) for line in path.read_text(encoding="utf-8").splitlines())


def _is_ours(item):
    return inspect.isclass(item) and item.__module__.split(".")[0] == "solver"


def _members(cls):
    names = set()
    for owner in filter(_is_ours, cls.__mro__):
        names |= {*vars(owner), *inspect.get_annotations(owner)}
        if (init := vars(owner).get("__init__")) and not dataclasses.is_dataclass(owner):
            names |= set(re.findall(r"self\.(\w+)(?:: [^=]+)? = ", inspect.getsource(init)))
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    members = {}
    for name in names:
        if not name.startswith("_") or name in _OPERATORS:
            value = getattr(cls, name, None)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            kind = FIELD if name in fields else ATTRIBUTE
            members[name] = _signature(value) if is_method and kind != FIELD else kind
    return members


_OPERATORS = ("__call__", "__getitem__", "__iter__", "__len__")


def _signature(item):
    """Without annotations, and with `…` for a default that is no plain constant."""
    try:
        parameters = inspect.signature(item).parameters.values()
    except ValueError:  # an exception that takes any arguments
        return "(*args)"
    words = []
    for parameter in parameters:
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        if parameter.kind == parameter.KEYWORD_ONLY and not any(w[0] == "*" for w in words):
            words.append("*")
        default = parameter.default
        is_plain = default is None or isinstance(default, int | float | str)
        shown = "" if default is parameter.empty else f"={default!r}" if is_plain else "=…"
        words.append(f"{stars}{parameter.name}{shown}")
    return f"({', '.join(word for word in words if word != 'self')})"


def _led_to(item, members):
    """The classes in the annotations of a function or of a class's members, and its subclasses."""
    if not inspect.isclass(item):
        return list(_within(_hints(item).values()))
    hints = [hint for name, hint in _hints(item).items() if name in members]
    for name in (*members, "__init__"):
        value = inspect.getattr_static(item, name, None)
        if isinstance(value, property | cached_property):
            value = value.fget if isinstance(value, property) else value.func
        if inspect.isfunction(value := getattr(value, "__func__", value)):
            own = _hints(value)
            hints += [h for n, h in own.items() if not n.startswith("_")]
    return [*_within(hints), *(c for c in item.__subclasses__() if c.__name__[0] != "_")]


def _hints(item):
    return typing.get_type_hints(item, localns=vars(solver))


def _within(hints):
    for hint in hints:
        yield hint
        yield from _within(hint if isinstance(hint, list) else typing.get_args(hint))


if __name__ == "__main__":
    (name,) = sys.argv[1:]
    with (FOLDER / f"{name}.txt").open("x", encoding="utf-8") as file:
        file.writelines(f"{member} {kind}\n" for member, kind in surface().items())
    UNRELEASED.write_text("")
