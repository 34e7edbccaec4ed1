"""The short verbs that work on any port: buy, sell, cancel, replace, quote and a few more.

Each protocol spells a verb as one of its messages, by name and field, for its text form to build.
An option that it does not know is taken to be a field of that message.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from venuesim.engine.instruments import Catalog
from venuesim.engine.units import InputError, suggestion
from venuesim.protocols.codec.options_codes import SIDE_CODES
from venuesim.protocols.codec.text import Fields

Request = tuple[str, Fields]
# In the fields of an option, this stands for the price that the verb gave.
OWN_PRICE = "{price}"


@dataclass(frozen=True)
class Intent:
    """An order as a verb gave it. A price of None means a market order."""

    id: str
    side: int
    quantity: int
    instrument: str
    price: str | None
    # The fields that its options came to.
    fields: Fields


class Verbs:
    # Each option's fields. `{}` stands for the option's value; one without takes no value.
    OPTIONS: ClassVar[dict[str, Fields]] = {}
    # The fields that an option also sets, unless something else does.
    IMPLIED: ClassVar[dict[str, Fields]] = {}

    def __init__(self, catalog: Catalog, firm: str, badge: str) -> None:
        self.catalog = catalog
        self.firm = firm
        self.badge = badge
        self.last_number = 0
        self._orders: dict[str, Intent] = {}

    def order(
        self, side: int, quantity: int, instrument: str, price: str | None, options: Fields
    ) -> tuple[str, Request]:
        """The order's id, which is `id=` or else the next number, and its message."""
        id = self._new_id(options)
        intent = Intent(id, side, quantity, instrument, price, self._fields(options))
        name, fields = self.spell_order(intent)
        self._orders[id] = intent
        return id, (name, _priced(fields | intent.fields, price))

    def replace(
        self, id: str, quantity: int, price: str | None, options: Fields
    ) -> tuple[str, Request]:
        """`quantity` is the new total, fills included. The original's options carry over."""
        old, given = self._known(id), self._fields(options)
        new_id = self._new_id(options)
        new = Intent(new_id, old.side, quantity, old.instrument, price, old.fields | given)
        name, fields = self.spell_replace(old, new)
        self._orders[new_id] = new
        return new_id, (name, _priced(fields | given, price))

    def cancel(self, id: str, options: Fields) -> Request:
        name, fields = self.spell_cancel(self._known(id))
        return name, fields | self._fields(options)

    def quote(
        self, instrument: str, bid_size: int, bid: str, ask_size: int, ask: str, options: Fields
    ) -> Request:
        name, fields = self.spell_quote(instrument, bid_size, bid, ask_size, ask)
        return name, fields | self._fields(options)

    def defaults(self, name: str) -> Fields:
        """What this port puts in a message that is sent by name."""
        return {}

    def spell_order(self, order: Intent) -> Request:
        raise InputError("this port takes no orders")

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        raise InputError("this port has no orders to replace")

    def spell_cancel(self, order: Intent) -> Request:
        raise InputError("this port has no orders to cancel")

    def spell_quote(
        self, instrument: str, bid_size: int, bid: str, ask_size: int, ask: str
    ) -> Request:
        raise InputError("only an SQF port quotes")

    def purge(self, underlying: str) -> Request:
        raise InputError("only an SQF port purges")

    def reenter(self, underlying: str) -> Request:
        raise InputError("only an SQF port re-enters")

    def define(self, strategy: str) -> Request:
        raise InputError("only SQF and OTTO ports define strategies")

    def kill(self) -> Request:
        raise InputError("this protocol has no kill request; use the kill command")

    def notice(self, name: str, fields: Fields) -> None:
        """See a reply, so that new ids stay clear of those that an earlier client used."""
        for field in ("user_ref", "token", "cl_ord_id"):
            text = fields.get(field, "")
            # Counting never reaches a longer id, and going on from one would overflow a UserRefNum.
            if text.isdecimal() and (len(text) < 10 or field == "user_ref"):
                self.last_number = max(self.last_number, int(text))

    def next_number(self) -> str:
        self.last_number += 1
        return str(self.last_number)

    def _new_id(self, options: Fields) -> str:
        number = self.next_number()
        return options.get("id", number)

    def _known(self, id: str) -> Intent:
        if id not in self._orders:
            raise InputError(f"no order {id} was sent on this port{suggestion(id, self._orders)}")
        return self._orders[id]

    def _fields(self, options: Fields) -> Fields:
        fields: Fields = {}
        setters: dict[str, str] = {}
        for option, value in options.items():
            if option in self.OPTIONS:
                spelled = self.OPTIONS[option]
                if bool(value) != any("{}" in each for each in spelled.values()):
                    raise InputError(f"{option} {'takes no' if value else 'needs a'} value")
                for field, each in spelled.items():
                    if setters.setdefault(field, option) != option:
                        raise InputError(f"{setters[field]} and {option} both set {field}")
                    fields[field] = each.replace("{}", value)
            elif option != "id" and value:
                fields[option] = value
            elif option != "id":
                hint = suggestion(option, self.OPTIONS)
                raise InputError(f"this port has no option {option}{hint}")
        for option in options:
            fields = self.IMPLIED.get(option, {}) | fields
        return fields


def _priced(fields: Fields, price: str | None) -> Fields:
    return {name: price or "" if text == OWN_PRICE else text for name, text in fields.items()}


def leg_fields(catalog: Catalog, strategy: str) -> tuple[str, Fields]:
    """A strategy's underlying and its legs, as SQF and OTTO both spell them."""
    legs = catalog.legs(strategy.upper())
    return legs[0].instrument.root, {
        "leg_instrument": ",".join(str(leg.instrument.id) for leg in legs),
        "leg_side": ",".join(SIDE_CODES[leg.side] for leg in legs),
        "leg_ratio": ",".join(str(leg.ratio) for leg in legs),
    }
