"""What web and worker processes share: results, pictures, and small tables of JSON records."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeVar

Record = dict[str, Any]

PICTURE_SHARE = 0.1  # the pictures' room, as a share of the results'
PICTURE_OVERHEAD = 150  # bytes that its key and index take

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class StoreError(Exception):
    """The disk or Redis failed. The message is fit to show."""


class Store(Protocol):
    """Every method raises StoreError, and nothing else, when its medium fails."""

    def now(self) -> float:
        """Seconds on a clock that every process using this store agrees on."""

    def check(self) -> None:
        """Raise unless a result could be kept."""

    def has(self, key: str) -> bool: ...

    def load(self, key: str) -> bytes | None: ...

    def save(self, key: str, blob: bytes) -> None:
        """Keep `blob`, dropping old ones to stay within the size limit."""

    def load_pictures(self, keys: Sequence[str]) -> dict[str, bytes]:
        """Those that are there."""

    def save_picture(self, key: str, blob: bytes) -> None:
        """Pictures have a room of their own, so they only ever drive out older pictures."""

    def read(self, table: str, name: str) -> Record | None: ...

    def read_all(self, table: str) -> dict[str, Record]: ...

    def write(self, table: str, name: str, record: Record) -> None: ...

    def add(self, table: str, name: str, record: Record) -> bool:
        """Write atomically, unless the name is taken."""

    def erase(self, table: str, name: str) -> None: ...


def refuse_oversized(blob: bytes, room: float, setting: str = "HJB_CACHE_MB") -> None:
    if len(blob) > room:
        raise StoreError(
            f"This result takes {len(blob) / 1e6:.3g} MB, and the server's store holds "
            f"{room / 1e6:.3g} MB. Reduce nx and nr, or have {setting} raised."
        )


def failing_with(
    message: str, *causes: type[Exception]
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """A decorator that turns `causes` into a StoreError."""

    def decorate(method: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(method)
        def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            try:
                return method(*args, **kwargs)
            except causes as error:
                raise StoreError(message) from error

        return guarded

    return decorate
