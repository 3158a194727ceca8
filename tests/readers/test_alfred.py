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
from raggededge.readers.alfred_spells import FIELDS, from_json, from_spells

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
        if query.get("api_key") != KEY or query.get("file_type") != "json":
            return self.reply(400, "<error/>")
        start, end = (query.get(f"realtime_{edge}", "2026-01-01") for edge in ("start", "end"))
        dates = sorted({s[1] for s in server.spells if start <= s[1] <= end})
        if "vintagedates" in self.path:
            field, found = "vintage_dates", dates
        elif len(dates) > server.most_vintages:
            return self.reply(400, '{"error_message": "too many vintage dates"}')
        else:
            clipped = [(t, max(a, start), min(b, end), value) for t, a, b, value in server.spells]
            field, found = "observations", rows(s for s in clipped if s[1] <= s[2])
        page = found[int(query["offset"]) :][: min(server.page, int(query["limit"]))]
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
        server.spells, server.page, server.most_vintages = SPELLS, 2, 2000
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
    server.most_vintages = window
    assert server.fetch() == EXPECTED


def test_a_random_archive_above_the_vintage_limit_comes_back_whole(server):
    rng, count = np.random.default_rng(0), 2100
    days = pd.date_range("2001-01-01", periods=count, freq="2D")
    months = pd.period_range("2000-01", periods=12, freq="M")
    table, server.spells, server.page = np.empty((12, count)), [], 500
    revised = rng.integers(12, size=count)
    for row, month in enumerate(months):
        edges = np.union1d([0], np.flatnonzero(revised == row))
        for k, (first, stop) in enumerate(zip(edges, [*edges[1:], count], strict=True)):
            withdrawn = k % 7 == 3
            table[row, first:] = np.nan if withdrawn else first
            end = "9999-12-31" if stop == count else str(days[stop] - pd.Timedelta(days=1))[:10]
            value = "." if withdrawn else str(first)
            server.spells.append((f"{month}-01", str(days[first])[:10], end, value))
    assert server.fetch() == Vintages(pd.DataFrame(table, months, days))


def test_a_release_between_pages_is_noticed(server):
    server.faults = [(200, json.dumps({"count": 4, "vintage_dates": DATES[:2]}))]
    with pytest.raises(ConnectionError, match="changed during"):
        server.fetch()


def test_a_garbled_listing_is_named(server):
    server.faults = [(200, '{"count": 1, "vintage_dates": [7]}')]
    with pytest.raises(ConnectionError, match="not a date"):
        server.fetch()


def test_the_key_may_come_from_the_environment(server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    assert server.fetch(api_key=None) == EXPECTED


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
        ((200, '{"count": 0, "vintage_dates": []}'), InputError, 1, "no vintages"),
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


@pytest.mark.parametrize("kind", [object, "M8[s]"])
def test_spells_dated_by_text_or_by_days(kind):
    spells = pd.DataFrame(SPELLS, columns=FIELDS).iloc[::-1]
    spells["value"] = pd.to_numeric(spells["value"], errors="coerce")
    spells.loc[5, "realtime_end"] = None
    assert from_spells(spells.astype(dict.fromkeys(FIELDS[:3], kind))) == EXPECTED


def test_a_saved_table_of_spells(samples):
    table = pd.read_csv(samples / "alfred_long.csv", na_values=".")
    table.columns = ["date", "value", "realtime_start", "realtime_end"]
    latest = from_spells(table).latest()
    assert latest.index.freqstr == "M"
    assert np.array_equal(latest, table["value"], equal_nan=True)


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
        ({"observations": rows([(*SPELLS[0][:3], "."), *SPELLS])}, "2008Q1: two spells"),
        ({"observations": rows([*SPELLS, (*SPELLS[0][:3], ".")])}, "2008Q1: two spells"),
        ({"observations": rows([*SPELLS, ("2008-01-02", *SPELLS[0][1:])])}, "7: .*daily"),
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
