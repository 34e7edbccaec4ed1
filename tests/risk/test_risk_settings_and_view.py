"""What a venue file may not say about the protections, and what the risk view shows of them."""

import pytest

from tests.support import Harness, demo, play
from venuesim.core.control import STAFF, Caller
from venuesim.engine.units import InputError
from venuesim.views.events import event_views
from venuesim.views.state import risk_view


def view_after(text, caller=STAFF):
    outcome = play(text)
    assert outcome.failure is None
    return risk_view(outcome.venue, caller)


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ('badge.MM1.window = "15001ms"', "outside 100ms to 15s"),
        ('badge.MM1.window = "99ms"', "outside 100ms to 15s"),
        ('badge.MM1.underlying.QRS.window = "16s"', "outside 100ms to 15s"),
        ('group.DESK.multi_trigger.window = "16s"', "outside 100ms to 15s"),
        ('badge.MM1.multi_trigger = { window = "5s", triggers = 3 }', "never both"),
        ('group.DESK.badges = ["MM1", "MM3"]', "within one firm"),
        ('group.DESK.ports = ["BROKO"]', "within one firm"),
        ('port.BROKO.badges = ["MM1"]', "unknown badge of BROK"),
    ],
)
def test_a_bad_setting_is_refused_with_its_reason(setting, reason):
    with pytest.raises(InputError, match=reason):
        demo(setting)


def test_a_group_is_not_taken_for_the_badge_that_shares_its_name():
    harness = Harness("group.DESK = none", 'firm.MAKE.group.MM1.badges = ["MM1", "MM2"]')
    harness.control("set_multi_trigger", firm="MAKE", badge="MM1", window="5s", triggers=3)
    with pytest.raises(InputError, match="never both"):
        harness.control("set_multi_trigger", firm="MAKE", group="MM1", window="5s", triggers=3)


def test_two_sided_time_stops_for_one_side_a_purge_a_kill_and_a_halt():
    view = view_after("""
        MM1Q > quote XYZ-100C 10@5.00 10@5.20
        at 12:00:04
        MM1Q > quote XYZ-110C 10@1.00 10@1.10
        at 12:00:10
        BROKO > buy 10 XYZ-100C @5.20
        at 12:00:12
        MM1Q > purge XYZ
        at 12:00:20
        MM1Q > quote XYZ-100C 10@5.00 10@5.20 reenter
        at 12:00:21
        ctl halt XYZ
        at 12:00:30
        ctl resume XYZ
        at 12:00:31
        ctl kill MAKE
        at 12:00:40
    """)
    [classes] = [badge["classes"] for badge in view["badges"] if badge["badge"] == "MM1"]
    assert classes["XYZ"]["trading_time"] == "31s"
    assert classes["XYZ"]["two_sided_time"] == "14s"
    # 12 s in one series and 8 s in another, over the class's four.
    assert classes["XYZ"]["two_sided_time_per_series"] == "5s"
    assert (classes["QRS"]["trading_time"], classes["QRS"]["two_sided_time"]) == ("40s", "0s")


def test_blocks_say_who_is_out_why_and_who_lifts_them():
    view = view_after("""
        MM1Q > quote XYZ-100C 300@5.00 300@5.20
        BROKO > buy 260 XYZ-100C @5.20
        at 12:00:01
        ctl kill MAKE ports=MM2Q
        at 12:00:02
        ctl kill MAKE ports=MM2Q
        event killed since=12:00:01
    """)
    purge, kill = view["blocks"]
    assert (purge["ports"], purge["underlying"]) == (["MM1Q", "MM1O"], "XYZ")
    assert (kill["ports"], kill["underlying"]) == (["MM2Q"], None)
    assert (purge["lifted_by"], kill["lifted_by"]) == ("firm", "staff")
    assert purge["why"] == "volume threshold: 260 contracts in XYZ within 10s, limit 250"


@pytest.mark.parametrize(("firm", "seen"), [("RIVL", "RIVL"), ("MAKE", "MAKE"), ("CLRG", "MAKE")])
def test_a_firm_sees_its_own_risk_and_that_of_the_firms_it_clears(firm, seen):
    view = view_after("ctl kill MAKE\nctl kill RIVL", Caller(firm))
    for part in ("counters", "blocks", "badges"):
        assert {row["firm"] for row in view[part]} == {seen}


def test_a_clearing_notice_reaches_only_the_clearing_firm():
    harness = Harness()
    harness.control("kill", by="MAKE", firm="MAKE")
    for firm, types in (("CLRG", ["clearing_notice"]), ("RIVL", [])):
        events = event_views(harness.venue.log.since(0), Caller(firm))
        assert [event["type"] for event in events if event.get("firm") == "MAKE"] == types
