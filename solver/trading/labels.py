"""Pairing pandas Series and DataFrames by their labels, without importing pandas."""

from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.model.parameter import quoted
from solver.trading.notes import listed, warn

Labels = list[Any]


def aligned(arguments: dict[str, Any]) -> tuple[dict[str, Any], Labels | None]:
    """The arguments of `Basket` with their assets in one order, and the labels that name them.

    The order is that of `shares`, or of `names` if those are the same labels. Whatever has no
    labels is taken to be in that order already.
    """
    axes = {name: found for name, value in arguments.items() if (found := _axes(value))}
    if not axes:
        return arguments, None
    size = int(np.size(arguments["shares"]))
    names = list(arguments["names"]) if np.ndim(arguments["names"]) == 1 else []
    own = axes["shares"][0] if "shares" in axes else list(range(size))
    if "shares" in axes and "names" not in axes and len(names) == size:
        own = _order_beside(names, own)

    # Each is a way to label the assets, in their final order.
    orders = [own] if "shares" in axes else []
    if "names" in axes:
        names = list(_reordered("names", names, axes.pop("names"), orders, size))
    orders += [names] if names else []
    result = arguments | ({"names": names} if names else {})
    for name, labels in axes.items():
        result[name] = _reordered(name, arguments[name], labels, orders, size)
    meaningful = [order for order in orders if not _is_numbered(order)]
    in_words = [order for order in meaningful if not _is_integers(order)]
    return result, next(iter(in_words or meaningful), None)


def _order_beside(names: Labels, labels: Labels) -> Labels:
    """The order of the assets, when there are both names and labels on the shares."""
    new, old = _keys(names), _keys(labels)
    if _is_numbered(labels):
        return labels
    if set(new) == set(old):
        return names
    if set(old) & {name for name, label in zip(new, old, strict=False) if name != label}:
        raise ScenarioError("names", "would give one asset the label of another.")
    return labels


def _axes(value: Any) -> list[Labels]:
    """The labels along each axis. A square table that labels only one axis means both."""
    index, columns = getattr(value, "index", None), getattr(value, "columns", None)
    axes = [list(axis) for axis in (index, columns) if axis is not None and not callable(axis)]
    if axes and np.ndim(value) == 2:
        # A rolling covariance labels each row with a date and then the asset.
        last = [label[-1] for label in axes[0] if isinstance(label, tuple)]
        axes[0] = last if last and set(last) == set(axes[-1]) else axes[0]
        meaningful = [axis for axis in axes if not _is_numbered(axis)]
        if len(set(np.shape(value))) == 1 and (len(axes) == 1 or len(meaningful) == 1):
            return (meaningful or axes)[:1] * 2
    return axes if axes and len(axes) == np.ndim(value) else []


def _reordered(name: str, value: Any, axes: list[Labels], orders: list[Labels], size: int) -> Any:
    places = [_places(name, labels, orders, size) for labels in axes]
    if all(found == list(range(len(axis))) for found, axis in zip(places, axes, strict=True)):
        return value
    if len(axes[0]) > size:
        kept = set(places[0])
        others = [quoted(label) for n, label in enumerate(axes[0]) if n not in kept]
        warn([f"Left out {listed(others)} of {name}, since shares has no such label."])
    return np.asarray(value)[np.ix_(*places)]


def _places(name: str, labels: Labels, orders: list[Labels], size: int) -> list[int]:
    """Where each asset is among the labels. Labels of a new kind are added to `orders`."""
    keys, unchanged = _keys(labels), list(range(len(labels)))
    place = {key: n for n, key in enumerate(keys)}
    if any(keys == _keys(order) for order in orders):
        return unchanged
    for order in orders:
        wanted = _keys(order)
        if len(labels) != size and (_is_numbered(labels) or _is_numbered(order)):
            continue
        if place.keys() >= set(wanted):
            if len(place) < len(keys) or len(set(wanted)) < size:
                raise ScenarioError(name, "cannot be paired by its labels, since some repeat.")
            if _is_numbered(labels) or _is_numbered(order):
                warn([f"Paired {name} by its row numbers, which are in another order."])
            return [place[key] for key in wanted]
    meaningful = [order for order in orders if not _is_numbered(order)]
    if not _is_numbered(labels):
        for order in meaningful:
            if place.keys() & set(wanted := _keys(order)):
                absent = [
                    quoted(a) for a, key in zip(order, wanted, strict=True) if key not in place
                ]
                problem = "To pair it by position, pass a plain array."
                raise ScenarioError(name, f"has no label {listed(absent)}. {problem}")
    if len(labels) == size:
        if not _is_numbered(labels) and any(
            _is_integers(order) == _is_integers(labels) for order in meaningful
        ):
            warn([f"Paired {name} by position, since it shares no label with the assets."])
        orders.append(labels)
    return unchanged


def _keys(labels: Labels) -> list[str]:
    """The labels as they are compared: without regard to case, unless case tells them apart."""
    exact = [" ".join(str(label).split()) for label in labels]
    folded = [key.casefold() for key in exact]
    return folded if len(set(folded)) == len(set(exact)) else exact


def _is_integers(labels: Labels) -> bool:
    return all(isinstance(label, int | np.integer) for label in labels)


def _is_numbered(labels: Labels) -> bool:
    """Whether the labels are just 0, 1, 2 and so on, which pandas gives by default."""
    return _is_integers(labels) and labels == list(range(len(labels)))
