"""The short verbs on SQF, where an order is a sweep."""

from typing import ClassVar

from venuesim.engine.instruments import BUY
from venuesim.engine.units import InputError
from venuesim.protocols.client.verbs import Intent, Request, Verbs, leg_fields
from venuesim.protocols.codec.text import Fields


class SqfVerbs(Verbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {"ioc": {}, "reenter": {"reentry": "R"}}

    def defaults(self, name: str) -> Fields:
        return {"badge": self.badge}

    def notice(self, name: str, fields: Fields) -> None:
        if name == "permission" and not self.badge:
            self.badge = fields["badge"]

    def spell_order(self, order: Intent) -> Request:
        if order.price is None:
            raise InputError("a sweep needs a price")
        return "sweep", {
            "message_id": order.id,
            "instrument": order.instrument,
            "price": order.price,
            "side": "offers" if order.side == BUY else "bids",
            "contracts": str(order.quantity),
        }

    def spell_quote(
        self, instrument: str, bid_size: int, bid: str, ask_size: int, ask: str
    ) -> Request:
        sides = {"bid": bid, "bid_size": str(bid_size), "ask": ask, "ask_size": str(ask_size)}
        return "quote_block", {"message_id": self.next_number(), "instrument": instrument, **sides}

    def purge(self, underlying: str) -> Request:
        return "purge_request", {"message_id": self.next_number(), "underlying": underlying}

    def reenter(self, underlying: str) -> Request:
        return "reentry_request", {"message_id": self.next_number(), "underlying": underlying}

    def define(self, strategy: str) -> Request:
        underlying, legs = leg_fields(self.catalog, strategy)
        fields = {"message_id": self.next_number(), "underlying": underlying}
        return "define_strategy", fields | legs
