"""Choosing the stops of a copy's sliders, so that it keeps within its limits on size and work."""

import base64
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from msgspec import structs

from callbacks.live_copy.estimates import Growth, Sample, sample_of
from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.live_copy.pictures import PictureRequest
from callbacks.live_copy.stops import all_stops, evenly_spaced, is_choice
from layouts.messages import CopiedSetUp, Texts
from solver.solution import OnProgress, ignore_progress

# A set-up with several sliders is thinned to these, or further if the copy's limits require it.
_TARGET_PICTURES, _TARGET_BYTES, _TARGET_SECONDS = 600, 5e6, 30.0
_OUTLIER_RATIO = 4  # a stop is an outlier if its work is this many times the others' mean
_FEWEST_STOPS = 3
_PLANNED_SHARE = 0.8  # of the size limit, since a rough surface packs less well than the sample


class Resources(NamedTuple):
    """What pictures take, or may take."""

    size: float  # bytes of packed pictures
    seconds: float  # of processor time


@dataclass
class PicturePlan:
    """One set-up's pictures: every combination of its stops, and the frames at its start."""

    sample: Sample
    candidates: dict[str, dict[str, Growth | None]]  # by slider, the stops that may be chosen
    stops: dict[str, list[str]]  # by slider, the stops that are chosen

    @property
    def set_up(self) -> SetUp:
        return structs.replace(self.sample.set_up, sliders=list(self.stops))

    def positions(self) -> list[Texts]:
        """The sliders' stops in each picture. The last slider varies fastest; frames come last."""
        combinations = itertools.product(*self.stops.values())
        positions = [dict(zip(self.stops, each, strict=True)) for each in combinations]
        if frames := self.sample.frames:
            positions += [{frames.name: value} for value in frames.values]
        return positions

    def estimate(self) -> Resources:
        """The pictures' size and work, if each slider multiplies both by a factor of its own."""
        sample, growths = self.sample, [self._growths(name) for name in self.stops]
        frames = len(sample.frames.values) if sample.frames else 0
        runs = math.prod(map(len, growths))
        size = math.prod(sum(growth.size for growth in each) for each in growths)
        work = math.prod(sum(growth.work for growth in each) for each in growths)
        seconds = sample.fixed_seconds * runs + sample.marching_seconds * work
        return Resources(sample.size * (size + frames), seconds)

    def thin_to(self, limit: Resources) -> None:
        """Drop stops until the estimate is within `limit`, or no more can be dropped."""
        for name in self._numeric_sliders():
            self._keep_candidates(name, lambda growth: True)
        while True:
            estimate = self.estimate()
            combinations = math.prod(map(len, self.stops.values()))
            if estimate.size > limit.size or combinations > _TARGET_PICTURES:
                is_thinner = self.drop_one_stop()
            else:
                is_slow = estimate.seconds > limit.seconds
                is_thinner = is_slow and (self._drop_outlier() or self.drop_one_stop())
            if not is_thinner:
                return

    def drop_one_stop(self) -> bool:
        """Give the slider with the most stops one fewer. A set-up's only slider keeps them all."""
        name = max(self._numeric_sliders(), key=lambda name: len(self.stops[name]), default=None)
        if name is None or len(self.stops) < 2 or len(self.stops[name]) <= _FEWEST_STOPS:
            return False
        self._choose_stops(name, len(self.stops[name]) - 1)
        return True

    def _numeric_sliders(self) -> list[str]:
        return [name for name in self.stops if not is_choice(name)]

    def _growths(self, name: str) -> list[Growth]:
        """Those of a slider's chosen stops that can be solved."""
        return [growth for stop in self.stops[name] if (growth := self.candidates[name][stop])]

    def _drop_outlier(self) -> bool:
        """Drop a stop that takes far more work than the others, such as the shortest Δt."""
        for name in self._numeric_sliders():
            *others, most = sorted(growth.work for growth in self._growths(name))
            ratio = most * len(others) / (sum(others) or math.inf)
            if most > 1 and ratio > _OUTLIER_RATIO and len(self.candidates[name]) > _FEWEST_STOPS:
                self._keep_candidates(name, lambda growth, most=most: growth.work < most)
                return True
        return False

    def _keep_candidates(self, name: str, is_kept: Callable[..., bool]) -> None:
        """Keep the stops that can be solved and pass `is_kept`, and choose among them again."""
        before = self.candidates[name].items()
        self.candidates[name] = {stop: each for stop, each in before if each and is_kept(each)}
        self._choose_stops(name, len(self.stops[name]))

    def _choose_stops(self, name: str, count: int) -> None:
        start = self.sample.set_up.settings.form[name]
        self.stops[name] = evenly_spaced(list(self.candidates[name]), count, start)


def plan_pictures(
    set_ups: list[SetUp], limit: Resources, on_progress: OnProgress = ignore_progress
) -> list[PicturePlan]:
    """Choose the stops, solving only each set-up's start. Raises CopyError if none fit."""
    plans = [_with_every_stop(sample_of(set_up, on_progress)) for set_up in set_ups]
    unthinned = total_estimate([plan for plan in plans if len(plan.stops) < 2])
    to_thin = [plan for plan in plans if len(plan.stops) > 1]
    for plan in to_thin:
        size = (_PLANNED_SHARE * limit.size - unthinned.size) / len(to_thin)
        seconds = (limit.seconds - unthinned.seconds) / len(to_thin)
        plan.thin_to(Resources(min(size, _TARGET_BYTES), min(seconds, _TARGET_SECONDS)))
    _check_within(limit, total_estimate(plans), plans)
    return plans


def total_estimate(plans: list[PicturePlan]) -> Resources:
    estimates = [plan.estimate() for plan in plans]
    return Resources(sum(each.size for each in estimates), sum(each.seconds for each in estimates))


def picture_requests(plans: list[PicturePlan]) -> list[PictureRequest]:
    return [(plan.set_up, position) for plan in plans for position in plan.positions()]


def fit_pictures(
    plans: list[PicturePlan], pictures: Iterable[bytes], size_limit: float
) -> list[CopiedSetUp]:
    """Sort the pictures of `picture_requests(plans)` into set-ups.

    If they came out larger than was estimated, stops are dropped until they fit.
    """
    remaining = iter(pictures)
    made = [{tuple(at.items()): next(remaining) for at in plan.positions()} for plan in plans]

    def kept(number: int) -> list[bytes]:
        return [made[number][tuple(at.items())] for at in plans[number].positions()]

    def size(number: int) -> int:
        return sum(map(len, kept(number)))

    numbers = range(len(plans))
    for plan in plans:  # only stops with pictures may be chosen now
        for name, stops in plan.stops.items():
            plan.candidates[name] = {stop: plan.candidates[name][stop] for stop in stops}
    while (total := sum(map(size, numbers))) > size_limit:
        if not any(plans[n].drop_one_stop() for n in sorted(numbers, key=size, reverse=True)):
            _check_within(Resources(size_limit, 0), Resources(total, 0), plans)
    return [_copied(plan, kept(number)) for number, plan in enumerate(plans)]


def _copied(plan: PicturePlan, pictures: list[bytes]) -> CopiedSetUp:
    texts = [base64.b64encode(picture).decode() for picture in pictures]
    return CopiedSetUp(plan.set_up.settings, plan.stops, plan.sample.frames, texts)


def _check_within(limit: Resources, needed: Resources, plans: list[PicturePlan]) -> None:
    """Raise CopyError if the plans exceed the limit, naming the set-up that takes the most."""
    if needed.seconds > limit.seconds:
        worst = max(plans, key=lambda plan: plan.estimate().seconds)
        sliders = f" (now {', '.join(worst.stops)})" if worst.stops else ""
        raise CopyError(
            f"This copy would take about {needed.seconds:.0f} s of processor time, and the limit "
            f"is {limit.seconds:.0f} s. {worst.set_up.prefix}Reduce nx and nr, raise Δt, or name "
            f"other sliders{sliders}."
        )
    if needed.size > limit.size:
        worst = max(plans, key=lambda plan: plan.estimate().size)
        raise CopyError(
            f"This copy's pictures would take about {needed.size / 1e6:.1f} MB, and there is room "
            f"for {max(limit.size, 0) / 1e6:.1f} MB. {worst.set_up.prefix}Reduce nx and nr, show "
            "fewer plots, or split the lesson and shrink its images."
        )


def _with_every_stop(sample: Sample) -> PicturePlan:
    stops = {name: all_stops(name, sample.set_up.settings.form[name]) for name in sample.sliders}
    candidates = {n: {stop: sample.growth(n, stop) for stop in each} for n, each in stops.items()}
    return PicturePlan(sample, candidates, stops)
