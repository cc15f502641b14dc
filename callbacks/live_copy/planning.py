"""Choosing a copy's stops, so that it keeps within limits on size and work."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from msgspec import structs

from callbacks.live_copy.costs import Growth, Sample, sample_of
from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.live_copy.stops import all_stops, is_choice, spread
from layouts.messages import Slider, Texts
from solver.solution import OnProgress, ignore_progress

# What a set-up with several sliders is thinned to, unless the whole copy's limits call for less.
_AMPLE_PICTURES, _AMPLE_BYTES, _AMPLE_SECONDS = 600, 5e6, 30.0
_COSTLY_SHARE = 4  # times the mean work of a slider's stops
_FEWEST_STOPS = 3
_MARGIN = 0.8  # of the room, since a rough surface packs less well than the sample may


class Cost(NamedTuple):
    size: float  # bytes of packed pictures
    seconds: float  # of processor time


@dataclass
class Plan:
    """One set-up's pictures: every combination of its stops, and the frames of the first one."""

    sample: Sample
    growths: dict[str, dict[str, Growth | None]]  # by slider and stop, of all that may be chosen
    stops: dict[str, list[str]]

    @property
    def set_up(self) -> SetUp:
        return structs.replace(self.sample.set_up, sliders=list(self.stops))

    @property
    def frames(self) -> Slider | None:
        return self.sample.frames

    def moves(self) -> list[Texts]:
        """The last slider varies fastest. The frames come after all combinations."""
        combinations = itertools.product(*self.stops.values())
        moves = [dict(zip(self.stops, each, strict=True)) for each in combinations]
        return moves + ([{self.frames.name: t} for t in self.frames.values] if self.frames else [])

    def cost(self) -> Cost:
        """Each slider is taken to multiply the cost by a factor of its own."""
        sample, runs = self.sample, [self._runs(name) for name in self.stops]
        frames = len(self.frames.values) if self.frames else 0
        size = math.prod(sum(growth.size for growth in each) for each in runs)
        work = math.prod(sum(growth.work for growth in each) for each in runs)
        seconds = sample.fixed_seconds * math.prod(map(len, runs)) + sample.marching_seconds * work
        return Cost(sample.size * (size + frames), seconds)

    def _runs(self, name: str) -> list[Growth]:
        return [growth for stop in self.stops[name] if (growth := self.growths[name][stop])]

    @property
    def sliding(self) -> list[str]:
        return [name for name in self.stops if not is_choice(name)]

    def thin_to(self, limit: Cost) -> None:
        """As far as it can be done. A slider that is alone keeps every stop."""
        if len(self.stops) < 2:
            return
        for name in self.sliding:
            self._offer_only(name, lambda growth: True)
        while True:
            cost = self.cost()
            if cost.size > limit.size or self._combinations() > _AMPLE_PICTURES:
                is_thinner = self.drop_one()
            else:
                is_slow = cost.seconds > limit.seconds
                is_thinner = is_slow and (self._drop_costliest() or self.drop_one())
            if not is_thinner:
                return

    def _combinations(self) -> int:
        return math.prod(map(len, self.stops.values()))

    def drop_one(self) -> bool:
        """Give the slider with the most stops one fewer."""
        name = max(self.sliding, key=lambda name: len(self.stops[name]), default=None)
        if name is None or len(self.stops) < 2 or len(self.stops[name]) <= _FEWEST_STOPS:
            return False
        self._spread(name, len(self.stops[name]) - 1)
        return True

    def _drop_costliest(self) -> bool:
        """A few stops at one end, such as the shortest Δt, can outweigh all the others."""
        for name in self.sliding:
            works = sorted(growth.work for growth in self._runs(name))
            most = works[-1]
            share = most * (len(works) - 1) / (sum(works[:-1]) or math.inf)
            if most > 1 and share > _COSTLY_SHARE and len(self.growths[name]) > _FEWEST_STOPS:
                self._offer_only(name, lambda growth, most=most: growth.work < most)
                return True
        return False

    def _offer_only(self, name: str, is_kept: Callable[..., bool]) -> None:
        offered = self.growths[name].items()
        self.growths[name] = {stop: each for stop, each in offered if each and is_kept(each)}
        self._spread(name, len(self.stops[name]))

    def _spread(self, name: str, count: int) -> None:
        start = self.sample.set_up.settings.form[name]
        self.stops[name] = spread(list(self.growths[name]), count, start)


def plan(
    set_ups: list[SetUp], limit: Cost, on_progress: OnProgress = ignore_progress
) -> list[Plan]:
    """Solves only each set-up's starting values. Raises CopyError if the limit cannot be kept."""
    plans = [_with_every_stop(sample_of(set_up, on_progress)) for set_up in set_ups]
    whole = total([each for each in plans if len(each.stops) < 2])
    several = [each for each in plans if len(each.stops) > 1]
    for each in several:
        size = (_MARGIN * limit.size - whole.size) / len(several)
        seconds = (limit.seconds - whole.seconds) / len(several)
        each.thin_to(Cost(min(size, _AMPLE_BYTES), min(seconds, _AMPLE_SECONDS)))
    refuse_beyond(limit, total(plans), plans)
    return plans


def total(plans: list[Plan]) -> Cost:
    costs = [each.cost() for each in plans]
    return Cost(sum(cost.size for cost in costs), sum(cost.seconds for cost in costs))


def refuse_beyond(limit: Cost, cost: Cost, plans: list[Plan]) -> None:
    if cost.seconds > limit.seconds:
        worst = max(plans, key=lambda each: each.cost().seconds)
        problem = (
            f"This copy would take about {cost.seconds:.0f} s of processor time, and the limit is "
            f"{limit.seconds:.0f} s."
        )
        remedy = "Reduce nx and nr, raise Δt, or name other sliders"
    elif cost.size > limit.size:
        worst = max(plans, key=lambda each: each.cost().size)
        problem = (
            f"This copy's pictures would take about {cost.size / 1e6:.1f} MB, and there is room "
            f"for {max(limit.size, 0) / 1e6:.1f} MB."
        )
        remedy = "Reduce nx and nr, show fewer plots, or split the lesson and shrink its images"
    else:
        return
    sliders = f" (now {', '.join(worst.stops)})" if worst.stops and "sliders" in remedy else ""
    raise CopyError(f"{problem} {worst.set_up.place}{remedy}{sliders}.")


def _with_every_stop(sample: Sample) -> Plan:
    stops = {name: all_stops(name, sample.set_up.settings.form[name]) for name in sample.sliders}
    growths = {n: {stop: sample.growth(n, stop) for stop in each} for n, each in stops.items()}
    return Plan(sample, growths, stops)
