"""From the words after `PORT >` to that port's message."""

from __future__ import annotations

from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.units import InputError, format_price, parse_price
from venuesim.protocols.client.verbs import Request, Verbs
from venuesim.protocols.codec.text import TAGS_USAGE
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
    "tags": TAGS_USAGE,
}


def compose(verbs: Verbs, verb: str, words: list[str]) -> Request:
    """Any other verb is the name of a message, and its words are that message's fields."""
    if verb not in USAGE:
        return verb, parse_fields(words)
    try:
        return _compose(verbs, verb, join_prices(words))
    except InputError:
        raise
    except ValueError:
        # The words did not unpack as this verb's do.
        raise InputError(f"write it as: {USAGE[verb]}") from None


def _compose(verbs: Verbs, verb: str, words: list[str]) -> Request:
    if verb in ("buy", "sell"):
        size, instrument, price, *options = words
        side = BUY if verb == "buy" else SELL
        return verbs.order(
            side, parse_size(size), instrument, _price(price), parse_fields(options, True)
        )[1]
    if verb == "replace":
        id, size, price, *options = words
        return verbs.replace(id, parse_size(size), _price(price), parse_fields(options, True))[1]
    if verb == "cancel":
        id, *options = words
        return verbs.cancel(id, parse_fields(options, True))
    if verb == "quote":
        series, bid_size, bid, ask_size, ask, *options = words
        return verbs.quote(
            series,
            parse_size(bid_size),
            _limit(bid),
            parse_size(ask_size),
            _limit(ask),
            parse_fields(options, True),
        )
    if verb == "kill":
        (name, fields), options = verbs.kill(), words
    else:
        subject, *options = words
        spell = {"purge": verbs.purge, "reenter": verbs.reenter, "define": verbs.define}
        name, fields = spell[verb](subject.upper())
    return name, fields | parse_fields(options)


def _price(word: str) -> str | None:
    return None if word.lower().removeprefix("@") == "market" else _limit(word)


def _limit(word: str) -> str:
    if not word.startswith("@"):
        raise ValueError
    return format_price(parse_price(word[1:]))
