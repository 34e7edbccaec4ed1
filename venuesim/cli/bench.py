"""`venuesim bench`."""

from __future__ import annotations

import contextlib
import tempfile
from pathlib import Path

import click

from venuesim.engine.units import DOLLAR, InputError, parse_price
from venuesim.load.driver import OuchDriver, percentile
from venuesim.load.orders import OrderFlow, Step, as_ouch
from venuesim.serving.build import describe_build
from venuesim.serving.launch import RunningVenue

_ROUND_TRIPS = 5000


@click.command()
@click.option(
    "--connect",
    "target",
    metavar="HOST:PORT",
    help="A running venue's OUCH 5.0 port. Default: start the demo venue.",
)
@click.option("--login", default="BROK5", show_default=True, help="The port to log in as.")
@click.option(
    "--password", default="demo", show_default=True, envvar="VENUESIM_PASSWORD", show_envvar=True
)
@click.option("--symbol", default="ABC", show_default=True)
@click.option(
    "--price", default="50.00", show_default=True, help="Where the stock trades; at least 25.00."
)
@click.option("--messages", type=click.IntRange(1, 5_000_000), default=100_000, show_default=True)
@click.option("--seed", type=int, default=0)
def bench(
    target: str | None, login: str, password: str, symbol: str, price: str, messages: int, seed: int
) -> None:
    """Load a venue over OUCH 5.0, and print its rate and latency."""
    if parse_price(price) < 25 * DOLLAR:
        raise InputError("--price must be at least 25.00, or the flow would reach the LULD bands")
    flow = OrderFlow(parse_price(price), seed)
    opening, steps = flow.opening(), [flow.step() for _ in range(messages)]
    singles = flow.quiet_steps(min(messages, _ROUND_TRIPS))
    with contextlib.ExitStack() as stack:
        if target is None:
            venue = RunningVenue(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            stack.callback(venue.stop)
            click.echo(describe_build())
        address = _address(target) if target else venue.address("ouch50")
        try:
            driver = stack.enter_context(contextlib.closing(OuchDriver(address, login, password)))
            _measure(driver, symbol.upper(), opening, steps, singles, flow.withdrawal())
        except (OSError, ValueError) as error:
            raise InputError(f"{address[0]}:{address[1]}: {error}") from None


def _measure(driver: OuchDriver, symbol: str, *parts: list[Step]) -> None:
    used = driver.last_user_ref()
    opening, steps, singles, withdrawal = (
        [as_ouch(step, symbol, used) for step in part] for part in parts
    )
    if rejected := driver.pipeline(opening)[1]["J"]:
        driver.pipeline(withdrawal)
        raise InputError(
            f"{rejected} of the first orders were rejected; check --symbol and --price"
        )
    elapsed, replies = driver.pipeline(steps)
    rate = len(steps) / elapsed
    click.echo(f"pipelined   {len(steps):,} messages in {elapsed:.2f} s: {rate:,.0f} a second")
    names = {"A": "accepted", "C": "cancelled", "E": "executions", "J": "rejected"}
    click.echo(
        "replies     " + ", ".join(f"{replies[code]:,} {name}" for code, name in names.items())
    )
    times = driver.round_trips(singles)
    shares = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p99.9": 0.999, "max": 1}
    click.echo(
        "round trip  "
        + ", ".join(
            f"{name} {percentile(times, share) / 1000:,.0f} us" for name, share in shares.items()
        )
    )
    driver.pipeline(withdrawal)


def _address(target: str) -> tuple[str, int]:
    host, _, port = target.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 1 << 16):
        raise InputError(f"--connect {target}: write it as HOST:PORT")
    return host, int(port)
