"""Each stock protocol's broken trade on literal bytes, and what else a bust reaches."""

import gc

import pytest

from tests.protocols.fix.trading import OPTION, STOCK, Port
from tests.protocols.otto.packed import order
from tests.protocols.ouch.packing import NOON, appendage, enter42, enter50, reply, tag, token, u32
from tests.protocols.packing import uint
from tests.support import Harness, demo, play
from venuesim.core.venue import Venue
from venuesim.engine.orders import Order
from venuesim.engine.units import InputError
from venuesim.hooks import BUY, SELL, Busted, Hook
from venuesim.views.state import book_view


@pytest.mark.parametrize(
    ("reason", "letter"),
    [("erroneous", b"E"), ("consent", b"C"), ("supervisory", b"S"), ("external", b"X")],
)
def test_ouch_and_itch(reason, letter):
    harness = Harness()
    five, four = harness.login("BROK5"), harness.login("BROK4")
    five.request(enter50(7))
    four.request(enter42("T1", side=b"S"))
    five.messages()
    itch = harness.login("ITCH")
    harness.control("bust", instrument="ABC", match=1, reason=reason)
    assert five.messages() == [reply(b"B", u32(7) + uint(1, 8) + letter + b"ORDER         ")]
    assert four.messages() == [reply(b"B", token("T1") + uint(1, 8) + letter)]
    assert itch.messages() == [b"B\0\1\0\0" + uint(NOON, 6) + uint(1, 8)]


def test_ouch_50_names_the_channel():
    harness = Harness()
    five, channel = harness.login("BROK5"), tag(28, b"\5")
    five.request(enter50(7, tags=[channel]))
    harness.control("fill", port="BROK5")
    five.messages()
    harness.control("bust", instrument="ABC", match=1)
    head = u32(7) + uint(1, 8) + b"EORDER         "
    assert five.messages() == [reply(b"B", head + appendage(channel))]


def test_rash():
    venue = play("BROKR > buy 100 ABC @50.00 id=T1\nctl fill BROKR\nctl bust ABC 1").venue
    stream = venue.ports.gateways["BROKR"].session.stream
    [[packet]] = stream.read(stream.next - 1, stream.next)
    assert packet == b"\0\x22S43200000BT1            000000001E"


def test_fix_names_the_fill_and_says_what_is_still_open():
    port = Port("BROKE")
    port.send("D", STOCK)
    port.harness.control("fill", port="BROKE", percent=25)
    port.expect("150=0", "150=1|17=BROKE-2|32=50")
    port.harness.control("bust", instrument="ABC", match=1)
    port.expect("35=8|20=1|19=BROKE-2|17=BROKE-3|11=A|37=1|55=ABC|54=1|6=0.00|14=0|39=1|151=150")


def test_fix_options_describes_the_series_of_an_order_that_has_gone():
    port = Port("BROKF")
    port.send("D", OPTION)
    port.harness.login("MM1O").request(order(side=b"S", price=1_000_000, firm=b"MAKE"))
    port.take()
    port.harness.control("bust", instrument="XYZ-110C", match=1)
    series = "55=XYZ|167=OPT|541=20270115|201=1|202=110|77=O|204=0"
    port.expect(f"20=1|19=BROKF-2|{series}|38=10|39=2|151=0|6=0.00|14=0|31=0.00|32=0")


def test_itch_breaks_no_trade_that_it_never_showed():
    outcome = play(
        """
        ctl away_quote ABC 49.90 50.00
        BROKR > buy 100 ABC @50.00 route=SCAN
        BROKR < executed match=1 liquidity=routed
        ctl bust ABC 1
        BROKR < broken_trade match=1
        ITCH  < nothing
        """
    )
    assert outcome.failure is None


def test_hooks_and_the_trade_list_hear_of_it():
    class Listener(Hook):
        def on_notice(self, notice):
            if isinstance(notice, Busted):
                sides = [(each.trader.port, each.side) for each in notice.parties]
                heard.append((notice.match, notice.price, notice.quantity, sides))

    heard, harness = [], Harness(venue=Venue(demo(), observers=[Listener()]))
    harness.login("BROK5").request(enter50(1, size=300))
    four = harness.login("BROK4")
    for name in ("A", "B"):
        four.request(enter42(name, side=b"S"))
    harness.control("bust", instrument="ABC", match=1)
    assert heard == [(1, 500_000, 100, [("BROK5", BUY), ("BROK4", SELL)])]
    trades = book_view(harness.venue, harness.venue.engine.listings.stock("ABC"))["trades"]
    assert [(each["match"], each["busted"]) for each in trades] == [(2, False), (1, True)]


def test_any_trade_of_a_long_day_can_be_broken_and_keeps_no_order_alive():
    def orders_alive():
        gc.collect()
        return sum(type(each) is Order for each in gc.get_objects())

    harness, count = Harness(), 9000
    five, before = harness.login("BROK5"), orders_alive()
    five.request(enter50(1, size=999_999))
    for number in range(2, count + 2):
        five.request(enter50(number, side=b"S", size=1, tif=b"3"))
    # The event log holds its last 10,000 events, and an order here has three.
    assert orders_alive() - before < 3500
    for match in (1, 256, 257, 5000, count):
        harness.control("bust", instrument="ABC", match=match)
        named = [(message[9:13], message[13:21]) for message in five.messages()]
        assert named == [(u32(1), uint(match, 8)), (u32(match + 1), uint(match, 8))]
    with pytest.raises(InputError, match="no trade"):
        harness.control("bust", instrument="ABC", match=count + 1)
