"""`venuesim init`."""

import re
from pathlib import Path

import click

from venuesim.config.reading import DEMO_VENUE, SHIPPED, load
from venuesim.engine.instruments import Market
from venuesim.engine.units import InputError


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Write the demo venue and a first scenario to edit."""
    example = (SHIPPED / "thresholds" / "example-1.scenario").read_text()
    comment, _, rest = example.partition("\n\n")
    files = {
        folder / "venue.toml": _starting_venue(),
        folder / "first.scenario": f"{comment}\n\nvenue venue.toml\n\n{rest}",
    }
    for path in files:
        if path.exists():
            raise InputError(f"{path} is already there; nothing was written")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            path.write_text(text)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    venue, scenario = files
    click.echo(
        f"Wrote {venue} and {scenario}. Try:\n\n"
        f"  venuesim replay {scenario}\n  venuesim serve --config {venue}"
    )


def _starting_venue() -> str:
    """The demo, but as Nasdaq behaves where the demo keeps an older default."""
    text = "# Prices" + DEMO_VENUE.read_text().partition("Prices")[2]
    cutoffs = "cross_cutoffs = true     # a stock's crosses stop taking orders some minutes early\n"
    text = text.replace("\n[listen]", f"{cutoffs}\n[listen]")
    for name, (_, port) in load(None).config.ports().items():
        if port.declaration().market is Market.EQUITIES:
            text = re.sub(rf'(name = "{name}".*) }}', r'\1, locked_market = "slide" }', text)
    return text
