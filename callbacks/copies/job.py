"""A copy's pictures as a background job, which one worker does within its time limit."""

from collections.abc import Callable
from typing import Any

import msgspec

from callbacks.copies.making import collect, orders_of, packed
from callbacks.copies.outline import CopyError, SetUp
from callbacks.copies.planning import Cost, plan
from callbacks.supply import Supply


class CopyOrder(msgspec.Struct):
    """The web server has read the lesson, since a worker may lack its folder."""

    set_ups: list[SetUp]
    limit: Cost


def make_pictures(set_progress: Callable[[Any], None], request: dict[str, Any]) -> bytes | str:
    """The JSON of the copied set-ups, or the words of a refusal."""
    order, fraction = msgspec.convert(request, CopyOrder), 0.0
    stopped: list[Exception] = []

    def must_stop() -> bool:
        """Drawing would take an exception for its own failure, so this one waits until after."""
        try:
            set_progress({"fraction": fraction})
        except Exception as reason:
            stopped.append(reason)
        return bool(stopped)

    try:
        plans = plan(order.set_ups, order.limit, must_stop)
        orders, supply, pictures = orders_of(plans), Supply(solves="all", must_stop=must_stop), []
        for each in orders:
            pictures.append(packed(each, supply))
            fraction = len(pictures) / len(orders)
            if must_stop():
                raise stopped[0]
        return msgspec.json.encode(collect(plans, pictures, order.limit.size))
    except CopyError as refusal:
        if stopped:
            raise stopped[0] from None
        return str(refusal)
