"""Requests to ``/write`` and ``/query``, the two endpoints that InfluxDB 1.x, 2.x and 3 share."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar
from urllib.parse import urlencode

import orjson
from influxdb_client.client.influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from shmflow.errors import StoreError
from shmflow.store.influx.address import CREDENTIALS_REMEDY, Address, Credentials
from shmflow.store.influx.replies import INFINITE, Chunk, RequestError, read_reply
from shmflow.store.protocol import StoreUnavailableError

T = TypeVar("T")

CONNECT_SECONDS = 5.0
SILENCE_SECONDS = 60.0
PAUSES = (0.25, 1.0, 3.0)
"""The seconds before each further try. Every request here may safely arrive twice."""
RETRY_SECONDS = 15.0
"""No further try begins after this long, so that a server that hangs is reported in a minute."""

BATCH_CHARACTERS = 2_000_000
"""At four bytes each at most, a batch stays below the 10 MB that InfluxDB 3 takes."""

_NO_DATABASE = re.compile(r"database not found|bucket .*not found|no dbrp mapping", re.IGNORECASE)
_REMEDIES = {
    "beyond retention policy": "The store needs a database that keeps its data for ever.",
    "retention policy not found": "Check `retention_policy` under `streams`.",
    "status 413": "Let the server, and any proxy before it, take requests of 10 MB.",
    "max-select": "Raise that limit in the server's configuration.",
    "field type conflict": "Something else writes to shmflow's measurements. Stop it.",
    "CERTIFICATE": "Check the host's name, or set SSL_CERT_FILE to its authority's certificate.",
    "no JSON": "Check that the address is InfluxDB's.",
    "not 204": "Check that the address is InfluxDB's.",
    "status 404": "Check that the address is InfluxDB's.",
}


class MissingDatabaseError(StoreError):
    """The server answers, but has no database of that name."""


class InfiniteResultError(StoreError):
    """A sum has overflowed, and the server has no way to write that."""


def batches(lines: Iterable[str]) -> Iterator[list[str]]:
    batch: list[str] = []
    size = 0
    for text in lines:
        if batch and size + len(text) > BATCH_CHARACTERS:
            yield batch
            batch, size = [], 0
        batch.append(text)
        size += len(text) + 1
    if batch:
        yield batch


class Connection:
    """Threads may share one. Every failure is a :class:`StoreError` of one line, with no secret."""

    def __init__(self, address: Address, credentials: Credentials) -> None:
        self.address = address
        self._credentials = credentials
        timeout: Any = (1000 * CONNECT_SECONDS, 1000 * SILENCE_SECONDS)
        # Given a password, the client would sign in as only 2.x allows. So it gets a header.
        client: Any = InfluxDBClient(address.server, timeout=timeout, connection_pool_maxsize=16)
        if credentials.header:
            client.api_client.set_default_header("Authorization", credentials.header)
        self._client, self._api = client, client.api_client

    def close(self) -> None:
        self._client.close()

    def write(self, lines: Sequence[str]) -> None:
        """Send one request."""
        options = {"db": self.address.database, "precision": "ns"}
        body = "\n".join(lines).encode()

        def attempt() -> None:
            response = self._post("/write", options, "text/plain; charset=utf-8", body)
            response.read()
            if response.status != 204:  # a proxy's login page comes with 200
                raise RequestError(f"it answered with status {response.status}, not 204")

        self._retrying("write to", self.address, attempt, PAUSES)

    def query(
        self,
        statements: Sequence[str],
        convert: Callable[[Chunk], T],
        database: str | None = None,
        retention_policy: str | None = None,
        *,
        retry: bool = True,
    ) -> list[list[T]]:
        """Each statement's chunks, converted as they come so that a long reply takes less room."""
        place = Address(self.address.server, database or self.address.database)
        # Only chunks escape the server's row limit, and only JSON tells of errors.
        options = {"db": place.database, "epoch": "ns", "chunked": "true"}
        options |= {"rp": retention_policy} if retention_policy else {}
        form = {"q": ";".join(statements)}

        def attempt() -> list[list[T]]:
            response = self._post("/query", options, "application/x-www-form-urlencoded", form)
            try:
                return read_reply(response.stream(1 << 20), len(statements), convert)
            except BaseException:
                response.close()  # or the next request would read the rest of this reply
                raise
            finally:
                response.release_conn()

        return self._retrying("read", place, attempt, PAUSES if retry else ())

    def _post(
        self, path: str, options: Mapping[str, str], kind: str, content: bytes | dict[str, str]
    ) -> Any:
        payload = {"body": content} if isinstance(content, bytes) else {"post_params": content}
        return self._api.call_api(
            f"{path}?{urlencode(options)}",
            "POST",
            header_params={"Content-Type": kind, "Accept": "application/json"},
            _preload_content=False,
            _return_http_data_only=True,
            **payload,
        )

    def _retrying(
        self, action: str, place: Address, attempt: Callable[[], T], pauses: Sequence[float]
    ) -> T:
        deadline = time.monotonic() + RETRY_SECONDS
        for pause in (*pauses, None):
            try:
                return attempt()
            except (RequestError, ApiException, HTTPError, OSError) as error:
                failure = _as_request_error(error)
            if pause is None or not failure.passing or time.monotonic() > deadline:
                break
            time.sleep(pause)
        # Raised out here, it has no context: the client's exceptions hold the server's words.
        raise self._explained(action, place, failure)

    def _explained(self, action: str, place: Address, failure: RequestError) -> StoreError:
        if failure.status == 401:
            problem = "refused the credentials" if self._credentials.header else "needs credentials"
            return StoreError(f"InfluxDB at {place.server} {problem}. {CREDENTIALS_REMEDY}")
        if failure.status == 403:
            return StoreError(
                f"these credentials may not {action} InfluxDB at {place}. Grant them that right."
            )
        if _NO_DATABASE.search(failure.reason):
            return MissingDatabaseError(
                f"InfluxDB at {place.server} has no database {place.database!r}. "
                "Check its name, or create it."
            )
        reason = " ".join(self._credentials.hidden_in(failure.reason).split())[:300].rstrip(".")
        message = f"cannot {action} InfluxDB at {place}: {reason}."
        if failure.reason == INFINITE:
            return InfiniteResultError(message)
        if failure.passing:
            return StoreUnavailableError(f"{message} Check the server, and try again.")
        remedies = (remedy for sign, remedy in _REMEDIES.items() if sign in reason)
        return StoreError(f"{message} {next(remedies, 'See the log of the server.')}")


def _as_request_error(error: Exception) -> RequestError:
    if isinstance(error, RequestError):
        return error
    if not isinstance(error, ApiException):
        return RequestError(_innermost_reason(error), passing=True)
    if not error.status:  # the client's way to report a failure of TLS
        return RequestError(str(error.reason), passing="CERTIFICATE" not in str(error.reason))
    reason = f"status {error.status}"
    with suppress(orjson.JSONDecodeError, AttributeError):
        body = orjson.loads(error.body)
        reason += f", {body.get('error') or body.get('message') or error.reason}"
    passing = error.status >= 500 or error.status in (408, 429)
    return RequestError(reason, passing=passing, status=error.status)


def _innermost_reason(error: BaseException) -> str:
    """Such as "Connection refused", without the layers that urllib3 wraps it in."""
    while error.__cause__ is not None:
        error = error.__cause__
    return getattr(error, "strerror", None) or str(error) or type(error).__name__
