"""The short verbs on RASH. The id is the token."""

from typing import ClassVar

from venuesim.engine.instruments import BUY
from venuesim.engine.units import InputError
from venuesim.protocols.client.verbs import Intent, Request, Verbs
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.ouch.verbs import Ouch42Verbs


class RashVerbs(Verbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        **{name: fields for name, fields in Ouch42Verbs.OPTIONS.items() if name != "on_reopen"},
        "show": {"max_floor": "{}"},
        "peg": {"peg_type": "Q"},
        "primary_peg": {"peg_type": "R"},
        "market_peg": {"peg_type": "P"},
        "offset": {"peg_difference": "{}"},
        "discretion": {"discretion_price": "{}"},
    }
    IMPLIED: ClassVar[dict[str, Fields]] = Ouch42Verbs.IMPLIED

    def spell_order(self, order: Intent) -> Request:
        given = order.fields
        fields = {
            "token": order.id,
            "side": "B" if order.side == BUY else "S",
            "quantity": str(order.quantity),
            "symbol": order.instrument.upper(),
            "price": order.price or "0",
        }
        if order.price is None and "cross" not in given and given.get("display") not in ("M", "W"):
            fields["peg_type"] = "P"
        if given.get("peg_difference", "").startswith("-"):
            given |= {"peg_sign": "-", "peg_difference": given["peg_difference"][1:]}
        with_cross = "iso" in given or "cross" in given
        return "enter_order_with_cross" if with_cross else "enter_order", fields

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        raise InputError("RASH has no replace; cancel the order and enter another")

    def spell_cancel(self, order: Intent) -> Request:
        return "cancel_order", {"token": order.id}
