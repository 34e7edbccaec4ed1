"""The control API of a real server: commands, tokens, events and refusals."""

import contextlib
import http.client
import json
from pathlib import Path
from typing import get_type_hints

import pytest

from tests.ouch_load import as_ouch
from tests.support import TIMEOUT, Harness, Server, wait_until
from venuesim.client import OttoClient, SqfClient, otto, sqf
from venuesim.core.control import COMMANDS, STAFF
from venuesim.core.event_log import MAX_EVENTS
from venuesim.engine.units import DOLLAR
from venuesim.load.orders import Step
from venuesim.remote import CommandRefused
from venuesim.views.events import EVENT_FIELDS, event_views

MEBIBYTE = 1 << 20
ROUTES = ["events", "events/stream", "books/ABC", "risk", "ports", "firms", "console"]

# In an order in which each can follow the one before: a command, and an event that it causes.
SESSION = [
    ({"type": "breach", "port": "MM1O"}, {"type": "purged", "badge": "MM1"}),
    ({"type": "set_clock", "time": "12:00:05.250"}, None),
    (
        {"type": "away_quote", "instrument": "XYZ   270115C00110000", "bid": "1.00", "ask": 1.1},
        {"type": "away_quote", "instrument": "XYZ-110C", "bid": "1.00", "ask": "1.10"},
    ),
    (
        {"type": "away_quote", "instrument": "xyz-110c", "bid": 1, "ask": None},
        {"type": "away_quote", "bid": "1.00", "ask": None, "time": "12:00:05.250"},
    ),
    (
        {"type": "away_trade", "instrument": "PNY", "price": 0.5001, "size": 7},
        {"type": "away_trade", "price": "0.5001", "size": 7},
    ),
    (
        {"type": "set_bands", "symbol": "ABC", "lower": "49.10", "upper": 51},
        {"type": "bands", "lower": "49.10", "upper": "51.00"},
    ),
    (
        {"type": "set_bands", "symbol": "ABC", "lower": None, "upper": None},
        {"type": "bands", "lower": "47.50", "upper": "52.50"},
    ),
    ({"type": "halt", "symbol": "XYZ"}, {"type": "halted", "symbol": "XYZ"}),
    ({"type": "resume", "symbol": "XYZ"}, {"type": "resumed", "symbol": "XYZ"}),
    ({"type": "suspend_lop", "symbol": "ABC"}, {"type": "alert"}),
    ({"type": "resume_lop"}, {"type": "alert"}),
    (
        {"type": "kill", "firm": "MAKE", "badges": ["MM1"], "ports": ["MM2Q"], "orders": False},
        {"type": "killed", "firm": "MAKE", "ports": ["MM1Q", "MM2Q"], "lifted_by": "staff"},
    ),
    (
        {"type": "allow_reentry", "firm": "MAKE", "groups": ["DESK"]},
        {"type": "block_lifted", "cause": "kill"},
    ),
    (
        {"type": "purge", "badge": "MM1", "underlying": "XYZ"},
        {"type": "purged", "badge": "MM1", "cause": "requested"},
    ),
    (
        {"type": "reenter", "badge": "MM1", "underlying": "XYZ"},
        {"type": "reentered", "badge": "MM1", "by": "firm"},
    ),
    (
        {"type": "set_limits", "badge": "MM1", "window": "5s", "volume": None, "delta": 40},
        {"type": "limits_set", "window": "5s", "percentage": 500, "volume": None, "delta": 40},
    ),
    (
        {"type": "replenish", "badge": "MM3", "underlying": "XYZ", "contracts": 5},
        {"type": "replenished", "counter": 0},
    ),
    (
        {
            "type": "set_multi_trigger",
            "firm": "MAKE",
            "group": "DESK",
            "window": "2s",
            "triggers": 3,
        },
        {"type": "alert", "firm": "MAKE"},
    ),
    (
        {"type": "burst", "underlying": "XYZ", "orders": 2, "size": 5, "interval": "1ms"},
        {"type": "executed", "firm": "BROK", "price": "5.20", "size": 5},
    ),
    ({"type": "shock", "symbol": "DEF", "direction": "up", "percent": 1.5}, None),
    ({"type": "fill", "port": "BROKO", "percent": 1}, {"type": "executed", "port": "BROKO"}),
    ({"type": "cancel_order", "port": "BROKO"}, {"type": "canceled", "rule": "supervision"}),
    ({"type": "fault", "port": "BROKO", "kind": "reject_orders", "count": 2}, {"firm": "BROK"}),
    ({"type": "bust", "instrument": "XYZ-100C", "match": 1}, {"type": "busted", "price": "5.20"}),
    ({"type": "next_day"}, {"type": "new_day", "date": "2027-01-05"}),
]
CONTRACT_LIMIT = ("--set", "badge.MM3.contract_limit=100")


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    """One server for all the requests that must change nothing."""
    server = Server(tmp_path_factory.mktemp("api"), "--clock", "manual")
    try:
        before = server.get("events"), server.get("risk")
        yield server
        assert (server.get("events"), server.get("risk")) == before
    finally:
        server.process.kill()
        server.process.wait()


@contextlib.contextmanager
def response(server, path, body=None, token="staff", **headers):
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    connection = http.client.HTTPConnection(*server.address("control"), timeout=TIMEOUT)
    with contextlib.closing(connection):
        connection.request("GET" if body is None else "POST", f"/api/{path}", body, headers)
        yield connection.getresponse()


def call(*arguments, **options):
    with response(*arguments, **options) as answer:
        return answer.status, json.loads(answer.read())


def post(server, command, **options):
    return call(server, "commands", json.dumps(command), **options)


def next_event(stream):
    """The next server-sent event's data, which must carry the same id as its frame."""
    while not (line := stream.readline()).startswith(b"id: "):
        assert line, "the stream ended"
    event = json.loads(stream.readline().removeprefix(b"data: "))
    assert event["id"] == int(line[4:])
    return event


def types(events):
    return [event["type"] for event in events]


async def rest_an_offer(server):
    """Something for a burst and a breach to hit."""
    address = server.address("otto")
    async with await OttoClient.connect(*address, "BROKO", "demo", firm="BROK") as broker:
        broker.sell(1000, "XYZ-100C", "5.20")
        await broker.receive(otto.Accepted)
    async with await OttoClient.connect(*address, "MM1O", "demo", firm="MAKE") as maker:
        maker.sell(10, "QRS-100C", "5.20")
        await maker.receive(otto.Accepted)


async def test_every_command_in_its_json_form(serve):
    server = serve(*CONTRACT_LIMIT)
    await rest_an_offer(server)
    assert {command["type"] for command, _ in SESSION} == set(COMMANDS)
    start, caused = server.get("events")[-1]["id"], []
    for command, expected in SESSION:
        if command["type"] == "next_day":
            assert server.get("books/XYZ-110C")["away"] == {"bid": "1.00", "ask": None}
            assert server.get("books/DEF")["away"]["bid"] == "20.30"
        if command["type"] == "bust":
            command = command | {"match": server.get("books/XYZ-100C")["trades"][-1]["match"]}
        status, events = post(server, command)
        assert status == 200, events
        assert expected is None or any(e.items() >= expected.items() for e in events), events
        caused += events
    assert server.get(f"events?after={start}") == caused


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "not JSON"),
        ('{"type": "halt", ', "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
        ('{"type": "halt", "symbol": "\\ud800"}', "not JSON"),
        pytest.param("[" * 100_000, "not JSON", id="deep"),
        pytest.param('{"type": "halt", "symbol": ' + "9" * 5000 + "}", "not JSON", id="digits"),
        ('{"type": "halt", "symbol": 1e99999999999999999999}', "out of range"),
        ('{"type": "set_clock", "time": [["12:01"]]}', "plain values"),
        ("[]", 'with a "type"'),
        ('{"type": "hlat"}', "did you mean halt?"),
        ('{"type": "halt"}', "needs symbol"),
        ('{"type": "halt", "symbol": "ABC", "sybmol": 1}', "sybmol: unknown key"),
        ('{"type": "halt", "symbol": "ABD"}', "did you mean ABC?"),
        ('{"type": "resume", "symbol": "ABC"}', "not halted"),
        ('{"type": "away_quote", "instrument": "ABC", "bid": 1.00001}', "finer than 0.0001"),
        ('{"type": "away_quote", "instrument": "ABC", "bid": "1,10"}', "ambiguous"),
        ('{"type": "away_quote", "instrument": "ABC", "bid": NaN}', "not a price"),
        ('{"type": "away_trade", "instrument": "ABC", "price": -1}', "negative"),
        ('{"type": "set_clock", "time": "11:59:59.999999999"}', "never goes back"),
        ('{"type": "kill", "firm": "MAKE", "symbol": "XYZ"}', "never works by symbol"),
        ('{"type": "kill", "firm": "MAKE", "badges": ["MM1", "MM3"]}', "unknown badge of MAKE"),
        ('{"type": "set_limits", "badge": "MM1", "window": "16s"}', "15s"),
    ],
)
def test_a_bad_command_gets_400_and_its_cause(untouched, body, words):
    status, answer = call(untouched, "commands", body)
    assert status == 400
    assert words in answer["error"]


async def test_odd_values_never_give_a_500_or_stop_the_venue(serve, tmp_path):
    journal = ("--journal", tmp_path / "odd.journal")
    server = serve(*CONTRACT_LIMIT, *journal)
    await rest_an_offer(server)
    odd = [None, True, 0, -1, 2**70, 1e300, "", "\0é", "9" * 18, "9" * 18 + "h", [], [None], {}]
    for command in {command["type"]: command for command, _ in SESSION}.values():
        for field in get_type_hints(COMMANDS[command["type"]]):
            for value in odd:
                status, answer = post(server, command | {field: value})
                assert status in (200, 400, 403), (command, field, value, answer)
    assert not [e for e in server.get("events") if e.get("rule") == "hook failed"]
    assert server.stop() == 0


@pytest.mark.parametrize("token", [None, "STAFF", "staf", "staffs", "é"])
def test_every_route_needs_a_known_token(untouched, token):
    for route in ROUTES:
        with response(untouched, route, token=token) as answer:
            assert (answer.status, answer.headers["WWW-Authenticate"]) == (401, "Bearer")
    status, answer = post(untouched, {"type": "halt", "symbol": "ABC"}, token=token)
    assert status == 401
    assert "Authorization: Bearer" in answer["error"]


@pytest.mark.parametrize("token", ["brok", "clrg"])
def test_a_firm_gives_no_staff_command_and_touches_no_other_firm(untouched, token):
    for command, _ in SESSION:
        status, answer = post(untouched, command, token=token)
        assert status == 403, command
        assert any(words in answer["error"] for words in ("staff", "own firm", "'s badges"))


def test_a_firm_cannot_reach_another_through_its_own_selectors(untouched):
    for fields in [
        {"type": "kill", "ports": ["MM1Q"]},
        {"type": "kill", "accounts": ["MAKE"]},
        {"type": "kill", "groups": ["DESK"]},
        {"type": "set_multi_trigger", "badge": "MM1"},
    ]:
        status, answer = post(untouched, fields | {"firm": "RIVL"}, token="rivl")
        assert status == 400
        assert "of RIVL" in answer["error"]


def test_foreign_hosts_and_origins_are_refused(untouched):
    port = untouched.ports["control"]
    ours, halt = f"127.0.0.1:{port}", {"type": "halt", "symbol": "ABC"}
    for headers in [
        {"Host": f"elsewhere.example:{port}"},
        {"Host": "localhost.elsewhere.example"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ]:
        status, answer = post(untouched, halt, **headers)
        assert status == 403
        assert "foreign Host or Origin" in answer["error"]
    for headers in [{"Origin": f"http://{ours}"}, {"Host": f"LOCALHOST:{port}"}, {"Host": "[::1]"}]:
        assert call(untouched, "ports", **headers)[0] == 200


def test_the_body_limit(untouched):
    command = '{"type": "set_clock", "time": "12:00"}'
    assert call(untouched, "commands", command.ljust(MEBIBYTE)) == (200, [])
    status, answer = call(untouched, "commands", command.ljust(MEBIBYTE + 1))
    assert status == 413
    assert str(MEBIBYTE) in answer["error"]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("books/XYZ-111C", 404, "did you mean"),
        ("nothing", 404, "Not Found"),
        ("commands", 405, "Not Allowed"),
        ("events?after=-1", 400, "after must be a whole number"),
        ("events?limit=x", 400, "limit must be a whole number"),
        ("console?page=-1", 400, "page"),
    ],
)
def test_a_bad_look_up_says_why(untouched, path, status, words):
    answer = call(untouched, path)
    assert answer[0] == status
    assert words in answer[1]["error"]


def test_events_are_paged_with_after(untouched):
    everything, paged = untouched.get("events"), []
    assert len(everything) > 4
    while page := untouched.get(f"events?limit=2&after={paged[-1]['id'] if paged else 0}"):
        assert len(page) <= 2
        paged += page
    assert paged == everything


def test_a_live_clock_runs_on_from_where_it_is_set_and_never_back(serve):
    staff = serve("--clock", "live")
    staff.command("set_clock", time="13:00")
    wait_until(lambda: staff.get("risk")["time"] > "13:00:00", "the clock to run")
    with pytest.raises(CommandRefused, match="never goes back; it is 13:00"):
        staff.command("set_clock", time="13:00")
    assert "13:00:00" < staff.get("risk")["time"] < "13:01"


async def test_each_token_sees_only_its_own(serve):
    server = serve()
    maker = await SqfClient.connect(*server.address("sqf"), "MM1Q", "demo")
    broker = await OttoClient.connect(*server.address("otto"), "BROKO", "demo", firm="BROK")
    async with maker, broker:
        maker.quote("XYZ-110C", 200, "1.00", 300, "1.10")
        wait_until(lambda: server.get("books/XYZ-110C")["asks"], "the quote")
        broker.buy(200, "XYZ-110C", "1.10")
        await broker.receive(otto.Executed)
        book = server.acting_with("rivl").get("books/XYZ-110C")
        assert book["asks"] == [{"price": "1.10", "size": 100}]
        trade = {"time": "12:00:00", "price": "1.10", "size": 200, "match": 1, "busted": False}
        assert book["trades"] == [trade]
        volume = {"rule": "volume threshold", "underlying": "XYZ", "value": 200, "limit": 250}
        for token in ("make", "clrg", "staff"):
            counters = server.acting_with(token).get("risk")["counters"]
            assert any(counter.items() >= volume.items() for counter in counters)
        for token in ("make", "brok"):
            server.acting_with(token).command("kill", firm=token)
        await maker.receive(sqf.UnderlyingPurge)

    def firms_seen(token, *routes):
        text = json.dumps([server.acting_with(token).get(route) for route in routes])
        marks = {"MAKE": "MAKE MM1 MM2 DESK", "RIVL": "RIVL MM3", "BROK": "BROK"}
        return {firm for firm, names in marks.items() if any(n in text for n in names.split())}

    routes = ("events", "risk", "ports", "firms", "console")
    assert firms_seen("staff", *routes) == {"MAKE", "RIVL", "BROK"}
    for firm in ("MAKE", "RIVL", "BROK"):
        assert firms_seen(firm.lower(), *routes) == {firm}
    # BROK clears through CLRG too, but does not share with it.
    assert firms_seen("clrg", *routes) == {"MAKE"}
    assert firms_seen("clrg", "ports", "firms") == set()
    assert types(e for e in server.acting_with("clrg").get("events") if "firm" in e) == [
        "clearing_notice"
    ]


def test_a_firm_cannot_lift_a_staff_block(serve):
    server = serve(*CONTRACT_LIMIT)
    rival = server.acting_with("rivl")
    rival.command("kill", firm="RIVL")
    for command in [
        {"type": "allow_reentry", "firm": "RIVL"},
        {"type": "reenter", "badge": "MM3", "underlying": "XYZ"},
        {"type": "replenish", "badge": "MM3", "underlying": "XYZ"},
    ]:
        status, answer = post(server, command, token="rivl")
        assert status == 403
        assert "exchange staff" in answer["error"]
    [block] = rival.get("risk")["blocks"]
    assert (block["cause"], block["lifted_by"]) == ("kill", "staff")
    server.command("allow_reentry", firm="RIVL")
    assert rival.get("risk")["blocks"] == []


def test_the_stream_brings_clearing_notices_live_and_resumes(serve):
    server = serve()
    with (
        response(server, "events/stream", token="clrg") as stream,
        response(server, "events/stream?after=999999", token="clrg") as from_another_run,
    ):
        assert stream.headers["Content-Type"] == "text/event-stream"
        server.command("kill", firm="BROK")
        server.command("kill", firm="MAKE")
        kill = next_event(stream)
        assert next_event(from_another_run) == kill
        server.command("allow_reentry", firm="MAKE")
        reentry = next_event(stream)
    assert [(e["type"], e["firm"], e["rule"]) for e in (kill, reentry)] == [
        ("clearing_notice", "MAKE", "kill switch"),
        ("clearing_notice", "MAKE", "re-entry"),
    ]
    with response(server, "events/stream", token="clrg", **{"Last-Event-ID": kill["id"]}) as stream:
        assert next_event(stream) == reentry
        assert server.stop() == 0
        assert b"data:" not in stream.read()


def test_the_event_list_is_bounded_and_keeps_purges_through_a_flood():
    harness = Harness()
    [purge] = harness.control("purge", badge="MM1", underlying="XYZ")
    log = harness.venue.log
    harness.control("away_trade", instrument="XYZ-110C", price=1)
    routine = [event for _, event in log.since(purge["id"])]
    for _ in range(MAX_EVENTS):
        log.read(routine)

    ids = [id for id, _ in log.since(0)]
    assert ids == sorted(set(ids))
    assert ids[-MAX_EVENTS:] == list(range(log.last_id - MAX_EVENTS + 1, log.last_id + 1))
    assert ids[-MAX_EVENTS - 1] == purge["id"]
    assert [id for id, _ in log.since(purge["id"] - 1, 2)] == [purge["id"], *ids[-2:]]


def test_a_flood_of_orders_changes_no_event_that_a_reader_holds():
    harness = Harness()
    peer, log = harness.login("BROK5"), harness.venue.log
    start, held = log.last_id, []
    for first in range(1, MAX_EVENTS + 200, 100):
        steps = [Step(n, 1, 49 * DOLLAR, n) for n in range(first, first + 100)]
        peer.write(b"".join(as_ouch(step, "ABC") for step in steps))
        held = held or log.since(start + 50)

    def figures(entries):
        views = event_views(entries, STAFF)
        return [(each["id"] - start, each["client_id"], each["size"]) for each in views]

    assert figures(held) == [(n, str(n), n) for n in range(51, 101)]
    assert figures(log.since(start)) == [(n, str(n), n) for n in range(201, MAX_EVENTS + 201)]


def test_the_manual_has_every_command_field_and_event():
    manual = (Path(__file__).parents[2] / "docs/control.md").read_text()
    sections = {part.partition("\n")[0]: part for part in manual.split("\n## ")}
    names = [name for type, kind in COMMANDS.items() for name in (type, *kind.__struct_fields__)]
    assert [name for name in names if f"`{name}`" not in sections["Commands"]] == []
    assert [name for name in EVENT_FIELDS if f"`{name}`" not in sections["Events"]] == []
