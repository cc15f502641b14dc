"""No released member goes, and none appears by accident. Never edit a list in interface/."""

import ast
import dataclasses
import inspect

import pytest

import solver
from tests.frozen.surface import ATTRIBUTE, FIELD, FOLDER, UNRELEASED, read, surface

RELEASES = {path.stem: read(path) for path in sorted(FOLDER.glob("*.txt"))}
TODAY = surface()


@pytest.fixture(scope="module")
def samples():
    """An object of each class whose constructor has changed since a release."""
    scenario = solver.load("hedge").replace(nx=5, nx2=7, nr=3, x2_max=0.7, drift2=0.01, offset=0.5)
    solution = solver.reference(scenario, [1.0])
    objects = (scenario.model, scenario.model.cost, scenario.grid, solution)
    objects += (solution.at(1, 0.5, 0, x2=0.1), solver.plan(solver.load("default")))
    return {type(sample).__name__: sample for sample in objects}


def parsed(signature):
    """The names that may be given by position, and the default of every name."""
    arguments = ast.parse(f"def f{signature.replace('…', '...')}: pass").body[0].args
    positional = [argument.arg for argument in arguments.args]
    missing = [None] * (len(positional) - len(arguments.defaults))
    names = [*positional, *(argument.arg for argument in arguments.kwonlyargs)]
    defaults = [*missing, *arguments.defaults, *arguments.kw_defaults]
    found = {
        name: inspect.Parameter.empty if default is None else ast.literal_eval(default)
        for name, default in zip(names, defaults, strict=True)
    }
    stars = {"*": arguments.vararg, "**": arguments.kwarg}
    return positional, found | {star: None for star, has in stars.items() if has}


def takes_the_calls_of(old, new):
    (old_order, old_defaults), (order, defaults) = parsed(old), parsed(new)
    required = inspect.Parameter.empty
    return (
        order[: len(old_order)] == old_order
        and old_defaults.keys() <= defaults.keys()
        and all(old_defaults.get(n) is required for n, d in defaults.items() if d is required)
        # None, which means "not given", may take the place of a default.
        and all(d is required or defaults[n] in (d, None) for n, d in old_defaults.items())
    )


def can_be_made_again(sample, signature):
    order, defaults = parsed(signature)
    values = {name: getattr(sample, name) for name in defaults}
    by_keyword = {name: value for name, value in values.items() if name not in order}
    made = type(sample)(**values), type(sample)(*map(values.get, order), **by_keyword)
    return all(repr(getattr(m, name)) == repr(values[name]) for m in made for name in values)


def still_works(name, kind, samples):
    owner, _, member = name.partition(".")
    if (today := TODAY.get(name)) is None:
        return False
    if kind == today or (kind, today) == (ATTRIBUTE, FIELD):
        return True
    if kind == FIELD:
        return owner in samples and member in [f.name for f in dataclasses.fields(samples[owner])]
    if kind == ATTRIBUTE or today in (FIELD, ATTRIBUTE):
        return False
    return takes_the_calls_of(kind, today) or (
        name in samples and can_be_made_again(samples[name], kind)
    )


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_member_and_signature_still_works(release, samples):
    broken = {
        name: f"was {kind}, is {TODAY.get(name, 'gone')}"
        for name, kind in RELEASES[release].items()
        if not still_works(name, kind, samples)
    }
    assert not broken, "Keep these as they were, or give them back in solver/older_names.py."


def test_no_public_member_is_new_by_accident():
    new = sorted(TODAY.keys() - set(UNRELEASED.read_text().split()).union(*RELEASES.values()))
    assert not new, (
        f"These would be promised for ever: {', '.join(new)}. Begin an internal name with an "
        "underscore. List one that is meant for users in tests/frozen/unreleased.txt."
    )


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a, b=None, c=2, d=0)", True),
        ("(b, a=1, *, c=2)", False),
        ("(a, b=3, *, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(a, b=1)", False),
        ("(a, b=1, *, c=2, d)", False),
    ],
)
def test_the_check_of_signatures(new, fits):
    assert takes_the_calls_of("(a, b=1, *, c=2)", new) == fits
