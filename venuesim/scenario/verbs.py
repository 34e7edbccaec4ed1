"""From the words after `PORT >` to that port's message."""

from __future__ import annotations

from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.units import InputError, format_price, parse_price
from venuesim.protocols.composer import Composer, Request
from venuesim.protocols.fix.message import FixMessage, parse_number
from venuesim.scenario.parser import join_prices, parse_fields, parse_size

USAGE = {
    "buy": "buy SIZE INSTRUMENT @PRICE|market [options]",
    "sell": "sell SIZE INSTRUMENT @PRICE|market [options]",
    "replace": "replace ID SIZE @PRICE|market [options]",
    "cancel": "cancel ID",
    "quote": "quote SERIES SIZE@BID SIZE@ASK [reenter]",
    "purge": "purge UNDERLYING",
    "reenter": "reenter UNDERLYING",
    "define": "define +SERIES/-SERIES",
    "kill": "kill",
    "raw": "raw HEX",
    "tags": "tags 35=TYPE TAG=VALUE ..., on a FIX port",
}


def compose(composer: Composer, verb: str, words: list[str]) -> Request:
    """Any other verb is the name of a message, and its words are that message's fields."""
    if verb not in USAGE:
        return verb, parse_fields(words)
    try:
        return _compose(composer, verb, join_prices(words))
    except InputError:
        raise
    except ValueError:
        # The words did not unpack as this verb's do.
        raise InputError(f"write it as: {USAGE[verb]}") from None


def message_from_tags(words: list[str]) -> FixMessage:
    fields = []
    for word in words:
        tag, equals, value = word.partition("=")
        if not equals or (number := parse_number(tag)) is None:
            raise InputError(f"expected TAG=VALUE with a number for the tag, not {word!r}")
        fields.append((number, value))
    if not fields or fields[0][0] != 35:
        raise InputError(f"write it as: {USAGE['tags']}")
    return FixMessage(fields[0][1], fields[1:])


def _compose(composer: Composer, verb: str, words: list[str]) -> Request:
    if verb in ("buy", "sell"):
        size, instrument, price, *options = words
        side = BUY if verb == "buy" else SELL
        return composer.order(
            side, parse_size(size), instrument, _price(price), parse_fields(options, True)
        )[1]
    if verb == "replace":
        id, size, price, *options = words
        return composer.replace(id, parse_size(size), _price(price), parse_fields(options, True))[1]
    if verb == "cancel":
        id, *options = words
        return composer.cancel(id, parse_fields(options, True))
    if verb == "quote":
        series, bid_size, bid, ask_size, ask, *options = words
        return composer.quote(
            series,
            parse_size(bid_size),
            _limit(bid),
            parse_size(ask_size),
            _limit(ask),
            parse_fields(options, True),
        )
    if verb == "kill":
        (name, fields), options = composer.kill(), words
    else:
        subject, *options = words
        spell = {"purge": composer.purge, "reenter": composer.reenter, "define": composer.define}
        name, fields = spell[verb](subject.upper())
    return name, fields | parse_fields(options)


def _price(word: str) -> str | None:
    return None if word.lower().removeprefix("@") == "market" else _limit(word)


def _limit(word: str) -> str:
    if not word.startswith("@"):
        raise ValueError
    return format_price(parse_price(word[1:]))
