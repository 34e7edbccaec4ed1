"""A market maker that quotes one class on SQF, and shows what to do when it is purged.

    venuesim serve --flow
    python examples/market_maker.py
    venuesim ctl burst QRS

It joins the best prices that others show on the Top of Market feed, and comes back when it is
dropped. It hedges nothing: it is here to show the protocol, not to make money. It passes the
drills:

    venuesim drill --port MM3Q -- python examples/market_maker.py
"""

import argparse
import asyncio
import contextlib
import json
import math
import os
import sys
import time
from collections import Counter
from collections.abc import AsyncIterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from venuesim.client import SqfClient, TopClient, sqf, top

SIZE = 20
THRESHOLDS = {"interval": 1000, "percentage": 250, "volume": 3 * SIZE}
# Seconds between looks at the market: time enough for the feed to show our own last quotes.
PACE = 0.2
# Seconds between tries to log in again.
RETRY = 0.5
# Increments under $3, and from $3 up, by the directory's code.
TICKS = {"E": ("0.01", "0.01"), "P": ("0.01", "0.05"), "S": ("0.05", "0.10")}
MAX_QUOTES = 200
# SQF's codes, as they are on the wire.
PURGES = {
    "S": "a threshold was crossed",
    "U": "the firm asked for it",
    "P": "a connection was lost",
    "K": "a limit for the whole badge or firm was crossed",
    "M": "the kill switch was used",
}
PURGES_THAT_STAFF_LIFT = ("K", "M")
VALID, CLOSED, KILLED, REENTRY_NEEDED = "", "R", "K", "I"
BY_STAFF = "K"
NORMAL_HOURS_END = "N"
NOTHING = (Decimal(0), 0)


class Series:
    def __init__(self, listing: top.Directory, spot: Decimal) -> None:
        self.id = listing.instrument
        self.name = f"{listing.root}-{listing.strike.normalize():f}{listing.option_type}"
        self.ticks = [Decimal(tick) for tick in TICKS[listing.mpv]]
        # With no market to go by: what it is in the money, and about a dollar for time.
        gain = spot - listing.strike if listing.option_type == "C" else listing.strike - spot
        self.bid, self.ask = max(gain, 0) + Decimal("0.90"), max(gain, 0) + Decimal("1.10")
        # The feed's price and size.
        self.best_bid = self.best_ask = NOTHING
        # Whether the venue has our prices at full size.
        self.fresh = False

    def reprice(self) -> None:
        # A best price that could be ours alone says nothing about what the series is worth.
        bid, ask = (
            0 if price == ours and size <= SIZE else price
            for (price, size), ours in ((self.best_bid, self.bid), (self.best_ask, self.ask))
        )
        if not 0 < bid < ask:
            # Others show one side at most. Follow it only if it is better than ours.
            shift = bid - self.bid if bid > self.bid else min(ask - self.ask, 0) if ask else 0
            bid, ask = max(self.bid + shift, Decimal(0)), self.ask + shift
        bid_tick, ask_tick = self.ticks[bid >= 3], self.ticks[ask >= 3]
        prices = math.floor(bid / bid_tick) * bid_tick, math.ceil(ask / ask_tick) * ask_tick
        self.fresh &= prices == (self.bid, self.ask)
        self.bid, self.ask = prices

    def quote(self) -> sqf.QuoteEntry:
        self.fresh = True
        bid_size = SIZE if self.bid else 0
        return sqf.QuoteEntry(
            instrument=self.id, bid=self.bid, bid_size=bid_size, ask=self.ask, ask_size=SIZE
        )


class MarketMaker:
    def __init__(self, venue: SqfClient, feed: TopClient, underlying: str, wait: float) -> None:
        self.venue = venue
        self.feed = feed
        self.underlying = underlying
        self.wait = wait
        self.badge = ""
        self.series: dict[int, Series] = {}
        self.positions: Counter[int] = Counter()
        # None while quoting. After a purge, when to re-enter: never, if that is up to staff.
        self.reenter_at: float | None = None

    async def run(self) -> None:
        await self.learn_the_market()
        await self.set_thresholds()
        self.save_positions()
        say(f"quoting {len(self.series)} series of {self.underlying} as {self.badge}")
        jobs = [asyncio.create_task(job) for job in (self.watch(), self.listen(), self.quote())]
        try:
            # Each runs until the day is over or something is wrong.
            done, _ = await asyncio.wait(jobs, return_when=asyncio.FIRST_COMPLETED)
            await asyncio.gather(*done)
        finally:
            for job in jobs:
                job.cancel()

    async def learn_the_market(self) -> None:
        """The feed replays its day: the directory first, and a marker last."""
        await next_message(self.feed, top.SystemEvent)
        listings = []
        while isinstance(message := await next_message(self.feed), top.Directory):
            if message.underlying == self.underlying:
                listings.append(message)
        if not listings:
            raise Refused(f"the venue lists no options on {self.underlying}")
        strikes = [listing.strike for listing in listings]
        spot = (min(strikes) + max(strikes)) / 2
        self.series = {listing.instrument: Series(listing, spot) for listing in listings}
        while not isinstance(message, top.EndOfReplay):
            self.on_market(message := await next_message(self.feed))

    async def set_thresholds(self) -> None:
        self.badge = (await next_message(self.venue, sqf.Permission)).badge
        request = sqf.SetParameters(badge=self.badge, underlying=self.underlying, **THRESHOLDS)
        reply = None
        # A reply is unsequenced, so one that is lost with the line must be asked for again.
        while reply is None:
            with contextlib.suppress(ConnectionError):
                self.venue.send(request)
            # This also passes over the replay of any earlier run's fills.
            reply = await next_message(self.venue, sqf.ParametersReply | None)
        if reply.status != VALID:
            raise Refused(f"thresholds refused: {self.venue.describe(reply)}")

    async def watch(self) -> None:
        async for message in all_day(self.feed):
            self.on_market(message)
        say("the feed has ended")

    def on_market(self, message: object) -> None:
        series = self.series.get(getattr(message, "instrument", 0))
        if series is None:
            return
        if isinstance(message, top.BestBidAndAsk | top.LongBestBidAndAsk):
            series.best_bid = message.bid, message.bid_size
            series.best_ask = message.ask, message.ask_size
        elif isinstance(message, top.BestBid | top.LongBestBid):
            series.best_bid = message.price, message.size
        elif isinstance(message, top.BestAsk | top.LongBestAsk):
            series.best_ask = message.price, message.size

    async def quote(self) -> None:
        while True:
            for series in self.series.values():
                series.reprice()
            # While the line is down, what is not sent now is sent once it is back.
            with contextlib.suppress(ConnectionError):
                self.send_what_is_due()
            await asyncio.sleep(PACE)

    def send_what_is_due(self) -> None:
        if self.reenter_at is None:
            quotes = [series.quote() for series in self.series.values() if not series.fresh]
            for start in range(0, len(quotes), MAX_QUOTES):
                block = tuple(quotes[start : start + MAX_QUOTES])
                self.venue.send(sqf.QuoteBlock(badge=self.badge, quotes=block))
        elif time.monotonic() >= self.reenter_at:
            self.reenter_at = math.inf
            self.venue.send(sqf.ReentryRequest(badge=self.badge, underlying=self.underlying))

    async def listen(self) -> None:
        async for message in all_day(self.venue):
            # A port can serve other badges and classes too.
            if getattr(message, "badge", self.badge) != self.badge:
                continue
            if getattr(message, "underlying", self.underlying) != self.underlying:
                continue
            match message:
                case None:
                    # Any purge that still stands is announced again after the login.
                    self.quote_afresh()
                case sqf.QuoteExecution(instrument=id) if id in self.series:
                    verb = "bought" if message.side == "B" else "sold"
                    name, price = self.series[id].name, message.price
                    say(f"filled: {verb} {message.contracts} {name} at {price:.2f}")
                    self.series[id].fresh = False
                    self.positions[id] += message.contracts * (1 if verb == "bought" else -1)
                    self.save_positions()
                case sqf.InstrumentPurge(instrument=id) if id in self.series:
                    say(f"quote removed in {self.series[id].name}; waiting for a new price")
                case sqf.UnderlyingPurge(reason=reason):
                    self.stand_down(f"purged: {PURGES[reason]}", reason in PURGES_THAT_STAFF_LIFT)
                case sqf.Reentry(scope=scope):
                    say("staff allowed re-entry" if scope == BY_STAFF else "re-entered")
                    self.quote_afresh()
                case sqf.QuoteReply() if message.matters():
                    statuses = {quote.status for quote in message.quotes}
                    if CLOSED in statuses:
                        break
                    if not statuses & {KILLED, REENTRY_NEEDED}:
                        say(f"refused: {self.venue.describe(message)}")
                    elif self.reenter_at is None:
                        self.stand_down("an earlier purge still stands", KILLED in statuses)
                case sqf.SystemEvent(event=event) if event == NORMAL_HOURS_END:
                    break
        say("the venue is closed")

    def save_positions(self) -> None:
        """By series id. A drill compares this with the truth."""
        if path := os.environ.get("VENUESIM_POSITIONS"):
            Path(path).write_text(json.dumps(self.positions))

    def quote_afresh(self) -> None:
        self.reenter_at = None
        for series in self.series.values():
            series.fresh = False

    def stand_down(self, why: str, staff: bool) -> None:
        say(f"{why}; " + ("waiting for staff" if staff else f"re-entering in {self.wait:g}s"))
        self.reenter_at = math.inf if staff else time.monotonic() + self.wait


class Refused(Exception):
    pass


async def all_day(client: SqfClient | TopClient) -> AsyncIterator[object]:
    """Every message, across connections, with a None after each new login."""
    while True:
        try:
            yield await client.receive(timeout=None)
        except ConnectionError as error:
            if str(error) == "end of session":
                return
            say(f"dropped: {error}")
            await log_in_again(client)
            yield None


async def next_message(client: SqfClient | TopClient, kind: Any = None) -> Any:
    async for message in all_day(client):
        if isinstance(message, kind) if kind else message is not None:
            return message
    raise Refused("the venue is closed")


async def log_in_again(client: SqfClient | TopClient) -> None:
    while True:
        await asyncio.sleep(RETRY)
        with contextlib.suppress(OSError):
            return await client.reconnect()


def say(text: str) -> None:
    print(text, flush=True)


async def trade(options: argparse.Namespace) -> None:
    if options.ready_file:
        ready = json.loads(options.ready_file.read_text())
        options.host, options.sqf, options.top = ready["host"], ready["sqf"], ready["top"]
    host, password = options.host, options.password
    async with (
        await SqfClient.connect(host, options.sqf, options.name, password) as venue,
        await TopClient.connect(host, options.top, options.feed_name, password) as feed,
    ):
        await MarketMaker(venue, feed, options.underlying.upper(), options.wait).run()


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Quote one class of options, and re-enter after each purge.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument("--host", default="127.0.0.1", help="the venue's address")
    parser.add_argument("--sqf", type=int, default=8601, help="its SQF port number")
    parser.add_argument("--top", type=int, default=8607, help="its Top of Market port number")
    parser.add_argument("--ready-file", type=Path, help="take those three from serve's ready file")
    parser.add_argument("--name", default="MM3Q", help="the SQF login")
    parser.add_argument("--feed-name", default="TOP", help="the feed's login")
    parser.add_argument("--password", default="demo", help="for both logins")
    parser.add_argument("--underlying", default="QRS", help="the class to quote")
    parser.add_argument("--wait", type=float, default=2, help="seconds to stay out after a purge")
    # A drill says where to connect in these.
    told = {"ready_file": "READY_FILE", "name": "USERNAME", "password": "PASSWORD"}
    parser.set_defaults(
        **{option: os.environ[f"VENUESIM_{name}"] for option, name in told.items()}
        if "VENUESIM_READY_FILE" in os.environ
        else {}
    )
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(trade(parser.parse_args()))
    except (OSError, Refused) as error:
        sys.exit(f"market maker: {str(error) or 'the venue did not answer'}")


if __name__ == "__main__":
    main()
