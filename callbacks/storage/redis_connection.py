"""Connecting to Redis: reading its URL, for both the store and Celery, and explaining failures."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import redis
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from callbacks.storage.base import StoreError

TIMEOUTS = {"socket_timeout": 3, "socket_connect_timeout": 3}
_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}

FULL = "Redis is out of memory. Raise its maxmemory, or free what else it holds."
_UNTRUSTED = (
    "The server does not trust Redis's certificate. Add ?ssl_ca_certs=FILE to HJB_REDIS_URL, "
    "and use the host name that the certificate has."
)
_NOT_LET_IN = "Redis does not let the server in. Check the user and password in HJB_REDIS_URL."
_UNREACHABLE = (
    "The server cannot reach Redis. Check that it runs, and that HJB_REDIS_URL begins with "
    "rediss:// if it uses TLS, or else redis://."
)


def split_url(url: str) -> tuple[str, dict[str, Any]]:
    """The URL without its TLS options, and those options. Raises ValueError if it is unusable.

    By default Celery checks no certificate, and it spells these options differently from redis-py.
    """
    parts = urlsplit(url)
    if parts.scheme not in ("redis", "rediss"):
        raise ValueError("it must begin with redis:// or rediss://")
    query = dict(parse_qsl(parts.query))
    tls: dict[str, Any] = {name: query.pop(name) for name in list(query) if name.startswith("ssl_")}
    if parts.scheme == "redis":
        if tls:
            raise ValueError(f"{next(iter(tls))} needs a URL that begins with rediss://")
        return url, {}
    check = tls.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in _CHECKS:
        raise ValueError(f"ssl_cert_reqs must be one of {', '.join(_CHECKS)}")
    names = tls.get("ssl_check_hostname", "true").lower() not in ("false", "no", "0")
    tls |= {"ssl_cert_reqs": int(_CHECKS[check]), "ssl_check_hostname": names and check != "none"}
    return parts._replace(query=urlencode(query)).geturl(), tls


def connect(url: str) -> Any:
    address, tls = split_url(url)
    return redis.Redis.from_url(address, retry=Retry(NoBackoff(), 0), **TIMEOUTS, **tls)


@contextmanager
def as_store_error() -> Iterator[None]:
    """Turns a failure of Redis into a StoreError that names the cause."""
    try:
        yield
    except redis.exceptions.OutOfMemoryError as error:
        raise StoreError(FULL) from error
    except (redis.AuthenticationError, redis.exceptions.NoPermissionError) as error:
        raise StoreError(_NOT_LET_IN) from error
    except (redis.RedisError, OperationalError) as error:
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        raise StoreError(_UNTRUSTED if untrusted else _UNREACHABLE) from error
