"""Making a copy's pictures, here or on several cores."""

import base64
from collections.abc import Iterable
from functools import cache

from callbacks.live_copy.outline import SetUp
from callbacks.live_copy.pictures import picture_at
from callbacks.live_copy.planning import Cost, Plan, refuse_beyond
from callbacks.prefetch.codec import pack_picture
from callbacks.update.result_source import ResultSource
from layouts.messages import CopiedSetUp, Texts

PictureRequest = tuple[SetUp, Texts]


def orders_of(plans: list[Plan]) -> list[PictureRequest]:
    return [(each.set_up, moves) for each in plans for moves in each.moves()]


def packed(order: PictureRequest, supply: ResultSource | None = None) -> bytes:
    return pack_picture(picture_at(*order, supply or _supply_of_this_process()))


@cache
def _supply_of_this_process() -> ResultSource:
    return ResultSource()


def collect(plans: list[Plan], pictures: Iterable[bytes], room: float) -> list[CopiedSetUp]:
    """`pictures` answer `orders_of(plans)`. If they outgrow their room, stops are dropped."""
    remaining = iter(pictures)
    made = [{_key(moves): next(remaining) for moves in each.moves()} for each in plans]

    def kept(number: int) -> list[bytes]:
        return [made[number][_key(moves)] for moves in plans[number].moves()]

    def size(number: int) -> int:
        return sum(map(len, kept(number)))

    numbers = range(len(plans))
    for each in plans:  # only what has been made may be chosen now
        each.growths = {n: {s: each.growths[n][s] for s in each.stops[n]} for n in each.stops}
    while sum(map(size, numbers)) > room:
        if not any(plans[n].drop_one() for n in sorted(numbers, key=size, reverse=True)):
            refuse_beyond(Cost(room, 0), Cost(sum(map(size, numbers)), 0), plans)
    return [_copied(each, kept(number)) for number, each in enumerate(plans)]


def _key(moves: Texts) -> tuple[tuple[str, str], ...]:
    return tuple(moves.items())


def _copied(each: Plan, pictures: list[bytes]) -> CopiedSetUp:
    texts = [base64.b64encode(picture).decode() for picture in pictures]
    return CopiedSetUp(each.set_up.settings, each.stops, each.frames, texts)
