"""Download a series' vintages from ALFRED, the archive of the St. Louis Fed."""

import datetime
import json
import os
import re
import time
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote_plus, urlencode
from urllib.request import urlopen

from raggededge.errors import InputError
from raggededge.readers.alfred_spells import OPEN_END, from_json
from raggededge.readers.limits import MAX_FILE_BYTES, check_file
from raggededge.vintages import Vintages
from raggededge.vintages.axes import check_count

ALL_HISTORY = {"realtime_start": "1776-07-04", "realtime_end": OPEN_END}
VINTAGES_A_CALL = 2000
ROWS_A_CALL = {"observations": 100_000, "vintage_dates": 10_000}
# Waits double from here. Five of them outlast the service's limit of 120 requests a minute.
FIRST_WAIT_SECONDS = 2.0


def fetch_alfred(
    series: str,
    *,
    api_key: str | None = None,
    timeout: float = 60.0,
    retries: int = 5,
    base_url: str = "https://api.stlouisfed.org/fred",
) -> Vintages:
    """Every vintage of an annual, quarterly or monthly series, such as `"GDPC1"`.

    Needs the network and a FRED API key, by default from the variable `FRED_API_KEY`. Long
    histories are split and paged, then joined. A busy, failing or silent server (`timeout`
    seconds) is asked again up to `retries` times, with growing waits, before `ConnectionError`.
    A request that it refuses raises `InputError`. The key appears in no message.

    >>> gdp = fetch_alfred("GDPC1")  # doctest: +SKIP
    """
    check_count(retries, "retries", minimum=0)
    key = (api_key or os.environ.get("FRED_API_KEY", "")).strip()
    if not key:
        raise InputError("ALFRED needs a key: pass api_key, or set FRED_API_KEY")
    if not timeout > 0:
        raise InputError(f"timeout must be a positive number of seconds; got {timeout!r}")
    # urllib's own complaint about an address would quote all of it, the key included.
    if not re.fullmatch(r"https?://[!-~]+", base_url):
        raise InputError(
            "base_url must start with https:// or http://, and be ASCII with no spaces"
        )

    def listing(path: str, field: str, window: dict[str, str]) -> list[Any]:
        rows: list[Any] = []
        counts = set()
        while True:
            query = window | {"series_id": series, "file_type": "json", "api_key": key}
            query |= {"limit": str(ROWS_A_CALL[field]), "offset": str(len(rows))}
            reply = _ask(f"{base_url.rstrip('/')}/series/{path}", query, timeout, retries)
            page, count = reply.get(field), reply.get("count")
            if not (isinstance(page, list) and isinstance(count, int)):
                raise ConnectionError(f"{series}: ALFRED's reply lists no {field}")
            counts.add(count)
            if len(counts) > 1:  # A release between two pages shifts the rows of the second.
                raise ConnectionError(f"{series}: ALFRED changed during the download; try again")
            rows += page
            if len(rows) >= count:
                return rows
            if not page:
                raise ConnectionError(f"{series}: ALFRED stopped at {len(rows)} of {count} rows")

    listed = listing("vintagedates", "vintage_dates", ALL_HISTORY)
    if not listed:
        raise InputError(f"ALFRED has no vintages of {series}")
    try:
        starts = sorted(map(datetime.date.fromisoformat, listed))[::VINTAGES_A_CALL]
    except (TypeError, ValueError):
        raise ConnectionError(f"{series}: ALFRED lists a vintage that is not a date") from None
    ends = [str(start - datetime.timedelta(days=1)) for start in starts[1:]] + [OPEN_END]
    rows = []
    for start, end in zip(map(str, starts), ends, strict=True):
        rows += listing(
            "observations", "observations", {"realtime_start": start, "realtime_end": end}
        )
    try:
        return from_json({"observations": rows}, series)
    except InputError as error:
        raise InputError(f"ALFRED's {series}: {error}") from None


def _ask(address: str, query: dict[str, str], timeout: float, retries: int) -> dict[str, Any]:
    """Errors are raised outside the handlers, so that no traceback carries the key's URL."""
    key, series = query["api_key"], query["series_id"]
    for attempt in range(retries + 1):
        time.sleep(attempt and min(FIRST_WAIT_SECONDS * 2 ** (attempt - 1), 60))
        refused = False
        try:
            with urlopen(f"{address}?{urlencode(query)}", timeout=timeout) as response:
                body = response.read(MAX_FILE_BYTES + 1)
        except HTTPError as error:
            refused = error.code < 500 and error.code not in (423, 429)
            cause = f"HTTP {error.code}: {_explanation(error)}"
        except (OSError, HTTPException) as error:
            cause = f"{type(error).__name__}: {getattr(error, 'reason', error)}"
        else:
            check_file(len(body), f"ALFRED's reply for {series}")
            if (reply := _parsed(body)) is not None:
                return reply
            cause = "the reply is not JSON, or is cut short"
        cause = " ".join(cause.replace(key, "KEY").replace(quote_plus(key), "KEY").split())[:300]
        if refused:
            raise InputError(f"ALFRED refused {series}: {cause}")
    raise ConnectionError(f"{series}: no answer from ALFRED in {retries + 1} tries; last, {cause}")


def _parsed(body: bytes) -> dict[str, Any] | None:
    try:
        reply = json.loads(body)
    except ValueError:
        return None
    return reply if isinstance(reply, dict) else None


def _explanation(error: HTTPError) -> str:
    try:
        with error:
            return str((_parsed(error.read(10_000)) or {}).get("error_message", error.reason))
    except (OSError, HTTPException):
        return str(error.reason)
