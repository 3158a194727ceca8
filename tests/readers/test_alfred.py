"""ALFRED's replies, and the client against a server of our own that plays its rules."""

import json
import threading
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

from raggededge import InputError, Vintages
from raggededge.readers import alfred_client, fetch_alfred, read_vintages
from raggededge.readers.alfred_spells import from_json

KEY = "0123456789abcdef"
SPELLS = [
    ("2008-01-01", "2008-04-30", "2008-05-28", "1.0"),
    ("2008-01-01", "2008-05-29", "2008-10-29", "1.1"),
    ("2008-01-01", "2008-10-30", "9999-12-31", "."),
    ("2008-04-01", "2008-07-31", "2008-08-27", "2.0"),
    ("2008-04-01", "2008-08-28", "9999-12-31", "2.2"),
    ("2008-07-01", "2008-10-30", "9999-12-31", "3.0"),
]
DATES = sorted({spell[1] for spell in SPELLS})
EXPECTED = Vintages(
    pd.DataFrame(
        [[1.0, 1.1, 1.1, 1.1, None], [None, None, 2.0, 2.2, 2.2], [None] * 4 + [3.0]],
        pd.period_range("2008Q1", "2008Q3", freq="Q"),
        DATES,
    )
)


def rows(spells):
    return [
        dict(zip(["date", "realtime_start", "realtime_end", "value"], s, strict=True))
        for s in spells
    ]


class Alfred(BaseHTTPRequestHandler):
    def do_GET(self):
        query, server = dict(parse_qsl(urlsplit(self.path).query)), self.server
        server.calls += 1
        if server.faults:
            fault = server.faults.pop(0)
            return server.done.wait(1) if fault == "silence" else self.reply(*fault)
        start, end = (query.get(f"realtime_{edge}", "2026-01-01") for edge in ("start", "end"))
        dates = [date for date in DATES if start <= date <= end]
        if "vintagedates" in self.path:
            field, found = "vintage_dates", dates
        elif len(dates) > alfred_client.VINTAGES_A_CALL:
            return self.reply(400, '{"error_message": "too many vintage dates"}')
        else:
            clipped = [(t, max(a, start), min(b, end), value) for t, a, b, value in SPELLS]
            field, found = "observations", rows(s for s in clipped if s[1] <= s[2])
        page = found[int(query["offset"]) :][:2]
        return self.reply(200, json.dumps({"count": len(found), field: page}))

    def reply(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(alfred_client, "FIRST_WAIT_SECONDS", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Alfred) as server:
        server.calls, server.faults, server.done = 0, [], threading.Event()
        address = f"http://127.0.0.1:{server.server_port}"
        server.fetch = lambda **given: fetch_alfred(
            "GDP", base_url=address, **{"api_key": KEY} | given
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()


@pytest.mark.parametrize("window", [1, 2, 3, 2000])
def test_windows_and_pages_never_matter(server, monkeypatch, window):
    monkeypatch.setattr(alfred_client, "VINTAGES_A_CALL", window)
    assert server.fetch() == EXPECTED


def test_passing_faults_are_retried(server):
    server.faults = [(429, "{}"), (500, "<html>"), (423, ""), (200, '{"cou'), "silence"]
    assert server.fetch(timeout=0.5) == EXPECTED


@pytest.mark.parametrize(
    ("fault", "kind", "calls", "message"),
    [
        ((400, f'{{"error_message": "Bad key {KEY}"}}'), InputError, 1, "HTTP 400: Bad key KEY"),
        ((404, "<html>"), InputError, 1, "HTTP 404"),
        ((500, ""), ConnectionError, 3, "3 tries"),
        ((200, '{"count": 9, "vintage_dates": []}'), ConnectionError, 1, "0 of 9"),
    ],
)
def test_failures_are_named_and_keep_the_key_secret(server, fault, kind, calls, message):
    server.faults = [fault] * 9
    with pytest.raises(kind, match=message) as caught:
        server.fetch(retries=2)
    assert server.calls == calls and caught.value.__context__ is None
    assert KEY not in "".join(traceback.format_exception(caught.value))


def test_no_key_makes_no_request(server, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    with pytest.raises(InputError, match="FRED_API_KEY"):
        server.fetch(api_key=None)
    assert server.calls == 0


def test_a_spell_that_just_ends_is_a_withdrawal():
    assert from_json({"observations": rows(s for s in SPELLS if s[3] != ".")}) == EXPECTED


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"error_message": "no such series"}, "no such series"),
        ({"count": 7, "observations": rows(SPELLS)}, "6 of 7"),
        ({"observations": [{"date": "2008-01-01"}]}, "observation 1"),
        ({"observations": rows([*SPELLS, (*SPELLS[0][:3], "9")])}, "2008Q1: two spells"),
        ({"observations": rows([("2008-01-01", "soon", "2009-01-01", "1")])}, "not a date"),
    ],
)
def test_faulty_replies(reply, message):
    with pytest.raises(InputError, match=message):
        from_json(reply)


def test_recorded_replies(oracles, provider_data):
    gdp = read_vintages(oracles / "alfred/GDP_all_releases.json")
    assert [gdp.release(k)["2013Q4"] for k in (1, 2, 3)] == [17102.5, 17080.7, 17089.6]
    assert [
        pd.Period("1946Q1") in gdp.as_of(day).index
        for day in ("1993-01-01", "1996-02-01", "1998-01-01")
    ] == [True, False, True]
    assert read_vintages(oracles / "alfred/GDP_realtime_end_2019-01-01.json") == gdp.until(
        "2019-01-01"
    )
    wide = read_vintages(provider_data / "alfred/GDP.csv")
    assert np.array_equal(gdp.as_of("2008-07-31"), wide.as_of("2008-07-31"))
    initial = json.loads((oracles / "alfred/GDP_initial_release.json").read_text())["observations"]
    assert gdp.release(1)["1991Q4":].tolist() == [float(row["value"]) for row in initial]
    for name, cause in (("initial_release", "output_type=1"), ("vintagedates", "no observations")):
        with pytest.raises(InputError, match=cause):
            read_vintages(oracles / f"alfred/GDP_{name}.json")
