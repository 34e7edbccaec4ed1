"""`venuesim bench`."""

from __future__ import annotations

import contextlib
import tempfile
from collections import Counter
from pathlib import Path

import click

from venuesim.config.reading import load
from venuesim.engine.instruments import Market, split_series
from venuesim.engine.units import DOLLAR, InputError, parse_price
from venuesim.load.driver import Driver, percentile
from venuesim.load.orders import OrderFlow, Step
from venuesim.load.trader import Login, Trader
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.ouch.declaration import OUCH50
from venuesim.protocols.registry import PROTOCOLS
from venuesim.serving.build import describe_build
from venuesim.serving.launch import RunningVenue

_ROUND_TRIPS = 5000
# Few enough that the venue does not drop the line while they are made ready.
_AT_ONCE = 20_000
_SYMBOLS = {Market.EQUITIES: "ABC", Market.OPTIONS: "XYZ-270115-110C"}
_KEYS = list(dict.fromkeys(each.key for each in PROTOCOLS if each.market))


@click.command()
@click.option(
    "--connect",
    "target",
    metavar="HOST:PORT",
    help="A running venue's order port. Default: start the demo venue.",
)
@click.option(
    "--login", help="The port to log in as. Default: BROK5, or the demo's for --protocol."
)
@click.option("--protocol", type=click.Choice(_KEYS), help="Default: the demo login's, or ouch50.")
@click.option(
    "--password", default="demo", show_default=True, envvar="VENUESIM_PASSWORD", show_envvar=True
)
@click.option("--firm", help="For OTTO, if the login is not the demo's.")
@click.option("--badge", help="For SQF, if the login is not the demo's.")
@click.option("--symbol", help="A stock, or a series with its expiry. Default: one of the demo's.")
@click.option("--price", default="50.00", show_default=True, help="Where it trades; 25.00 or more.")
@click.option("--messages", type=click.IntRange(1, 5_000_000), default=100_000, show_default=True)
@click.option("--seed", type=int, default=0)
def bench(
    target: str | None,
    login: str | None,
    protocol: str | None,
    password: str,
    firm: str | None,
    badge: str | None,
    symbol: str | None,
    price: str,
    messages: int,
    seed: int,
) -> None:
    """Load one of a venue's order ports, and print its rate and latency."""
    if parse_price(price) < 25 * DOLLAR:
        raise InputError("--price must be at least 25.00, or the flow would reach the LULD bands")
    demo = _demo_login(login and login.upper(), protocol, symbol)
    who = Login(demo.protocol, demo.port, password, firm or demo.firm, badge or demo.badge)
    instrument = symbol or _SYMBOLS[who.protocol.market or Market.EQUITIES]
    trader = Trader(who, instrument.upper(), parse_price(price))
    flow = OrderFlow(parse_price(price), seed)
    opening, steps = flow.opening(), [flow.step() for _ in range(messages)]
    singles = flow.quiet_steps(min(messages, _ROUND_TRIPS))
    title = f"{who.protocol.title} on {who.port}, in {instrument.upper()}"
    with contextlib.ExitStack() as stack:
        if target is None:
            venue = RunningVenue(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            stack.callback(venue.stop)
            click.echo(f"{describe_build()}, {title}")
        else:
            click.echo(title)
        address = _address(target) if target else venue.address(who.protocol.key)
        try:
            driver = stack.enter_context(contextlib.closing(Driver(address)))
            trader.log_in(driver)
            _measure(driver, trader, opening, steps, singles, flow.withdrawal())
        except (OSError, ValueError) as error:
            raise InputError(f"{address[0]}:{address[1]}: {error}") from None


def _demo_login(name: str | None, key: str | None, symbol: str | None) -> Login:
    """As the demo has it, as far as that agrees with what was asked."""
    ports = load().config.ports()
    if name in ports and key in (None, ports[name][1].protocol):
        firm, port = ports[name]
        if port.declaration().market is None:
            raise InputError(f"{name} takes no orders")
        return Login(port.declaration(), port.name, "", firm.id, "".join(port.badges[:1]))
    protocol = _protocol(key or OUCH50.key, symbol)
    if name is not None:
        return Login(protocol, name, "", name[:4])
    # The last that suits is a broker's where there is one, and so meets no threshold.
    *_, last = [each for each, (_, port) in ports.items() if port.declaration() is protocol]
    return _demo_login(last, None, None)


def _protocol(key: str, symbol: str | None) -> Protocol:
    """FIX has a dialect for each market. A stock's name is short, and has no strike."""
    name = (symbol or "").upper()
    market = Market.OPTIONS if len(name) > 8 or split_series(name) else Market.EQUITIES
    sharing = [each for each in PROTOCOLS if each.key == key]
    return next((each for each in sharing if each.market is market), sharing[0])


def _pipeline(driver: Driver, trader: Trader, steps: list[Step]) -> tuple[float, Counter[str]]:
    seconds, outcomes = 0.0, Counter[str]()
    for start in range(0, len(steps), _AT_ONCE):
        batch = trader.batch(steps[start : start + _AT_ONCE])
        elapsed, received = driver.pipeline(batch.packets, batch.echo)
        seconds += elapsed
        outcomes += trader.outcomes(received)
    return seconds, outcomes


def _measure(driver: Driver, trader: Trader, *parts: list[Step]) -> None:
    opening, steps, singles, withdrawal = parts
    if rejected := _pipeline(driver, trader, opening)[1]["rejected"]:
        _pipeline(driver, trader, [Step(step.number) for step in opening])
        raise InputError(
            f"{rejected} of the first orders were rejected; check --symbol and --price"
        )
    elapsed, replies = _pipeline(driver, trader, steps)
    rate = len(steps) / elapsed
    click.echo(f"pipelined   {len(steps):,} messages in {elapsed:.2f} s: {rate:,.0f} a second")
    names = ("accepted", "cancelled", "executions", "rejected")
    click.echo("replies     " + ", ".join(f"{replies[name]:,} {name}" for name in names))
    batch = trader.batch(singles)
    times, received = driver.round_trips(batch.packets[:-1])
    trader.outcomes(received + driver.pipeline(batch.packets[-1:], batch.echo)[1])
    shares = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p99.9": 0.999, "max": 1}
    spelled = [f"{name} {percentile(times, at) / 1000:,.0f} us" for name, at in shares.items()]
    click.echo("round trip  " + ", ".join(spelled))
    _pipeline(driver, trader, withdrawal)


def _address(target: str) -> tuple[str, int]:
    host, _, port = target.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 1 << 16):
        raise InputError(f"--connect {target}: write it as HOST:PORT")
    return host, int(port)
