"""`venuesim describe`."""

from __future__ import annotations

import click

from venuesim.engine.units import InputError, suggestion
from venuesim.protocols.codec.text import look_up
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.description import Description, describe_messages
from venuesim.protocols.registry import LISTENERS, declared_as


@click.command(epilog=f"PROTOCOL is one of {', '.join(LISTENERS)}.")
@click.argument("protocol")
@click.argument("message", required=False)
def describe(protocol: str, message: str | None) -> None:
    """Print the byte layouts or FIX tags of a protocol's messages, or of one by name or code."""
    key = look_up("protocol", protocol.lower(), LISTENERS).key
    dialects = [(each, describe_messages(each)) for each in declared_as(key)]
    if message is not None:
        wanted = _named(message, [each for _, messages in dialects for each in messages])
        dialects = [
            (dialect, [m for m in messages if m in wanted]) for dialect, messages in dialects
        ]
        dialects = [(dialect, messages) for dialect, messages in dialects if messages]
    click.echo("\n\n".join(_page(dialect, messages) for dialect, messages in dialects))


def _named(word: str, messages: list[Description]) -> list[Description]:
    """Type codes differ by their letter case, and names do not."""
    name = word.lower().replace("-", "_")
    if found := [each for each in messages if word == each.code or name == each.name]:
        return found
    known = [*(each.name for each in messages), *(each.code for each in messages)]
    raise InputError(f"unknown message {word}{suggestion(word, known)}")


def _page(protocol: Protocol, messages: list[Description]) -> str:
    market = f" for {protocol.market.value}" if protocol.market else ""
    parts = [click.style(f"# {protocol.title}{market}", bold=True)]
    parts += ["\n".join([click.style(each.heading, bold=True), *each.lines]) for each in messages]
    legend = {word: meaning for each in messages for word, meaning in each.legend.items()}
    if legend:
        parts.append("\n".join(f"{word:<9}  {legend[word]}" for word in sorted(legend)))
    return "\n\n".join(parts)
