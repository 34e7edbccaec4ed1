"""The short verbs on OUCH. In 5.0 the id is the ClOrdID, and UserRefNums count up by themselves."""

from typing import ClassVar

from venuesim.engine.instruments import BUY, Catalog
from venuesim.engine.units import format_price
from venuesim.protocols.client.verbs import Intent, Request, Verbs
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.ouch.codes import MARKET_PRICE, SYSTEM_HOURS

_SHARED = {
    "iso": {"iso": "Y"},
    "hidden": {"display": "N"},
    "attributable": {"display": "A"},
    "mpid": {"firm": "{}"},
    "short": {"side": "T"},
    "minimum": {"min_qty": "{}"},
    "on_open": {"cross": "O"},
    "on_close": {"cross": "C"},
    "on_reopen": {"cross": "H"},
}
# What an order keeps by itself, so that a replace need not or cannot repeat it.
_FIXED = ("side", "cross", "capacity", "firm", "group_id", "customer_type")


class Ouch50Verbs(Verbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        **_SHARED,
        "ioc": {"tif": "3"},
        "extended": {"tif": "5"},
        "seconds": {"tif": "6", "expire_time": "{}"},
        "post_only": {"post_only": "P"},
        "show": {"max_floor": "{}"},
        "peg": {"price_type": "Q"},
        "primary_peg": {"price_type": "R"},
        "market_peg": {"price_type": "P"},
        "midpoint": {"price_type": "M"},
        "midpoint_post_only": {"price_type": "M", "post_only": "P"},
        "offset": {"peg_offset": "{}"},
        "discretion": {"discretion_price": "{}"},
        "imbalance_only": {"handle_inst": "I"},
    }
    IMPLIED: ClassVar[dict[str, Fields]] = {"on_open": {"tif": "3"}}

    def __init__(self, catalog: Catalog, firm: str, badge: str) -> None:
        super().__init__(catalog, firm, badge)
        self._numbers: dict[str, str] = {}

    def spell_order(self, order: Intent) -> Request:
        return "enter_order", {**self._identify(order), **_instrument(order), **_terms(order)}

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        previous = {"orig_user_ref": self._numbers[old.id]}
        return "replace_order", {**previous, **self._identify(new), **_kept(old), **_terms(new)}

    def spell_cancel(self, order: Intent) -> Request:
        channel = {name: value for name, value in order.fields.items() if name == "user_ref_idx"}
        return "cancel_order", {"user_ref": self._numbers[order.id], **channel}

    def _identify(self, order: Intent) -> Fields:
        self._numbers[order.id] = order.fields.pop("user_ref", str(self.last_number))
        return {"user_ref": self._numbers[order.id], "cl_ord_id": order.id}


class Ouch42Verbs(Verbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        **_SHARED,
        "ioc": {"tif": "0"},
        "extended": {"tif": str(SYSTEM_HOURS)},
        "seconds": {"tif": "{}"},
        "post_only": {"display": "P"},
        "midpoint": {"display": "M"},
        "midpoint_post_only": {"display": "W"},
        "imbalance_only": {"display": "I"},
    }
    IMPLIED: ClassVar[dict[str, Fields]] = {"on_open": {"tif": "0"}}

    def spell_order(self, order: Intent) -> Request:
        return "enter_order", {"token": order.id, **_instrument(order), **_terms(order)}

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        return "replace_order", {"orig_token": old.id, "token": new.id, **_kept(old), **_terms(new)}

    def spell_cancel(self, order: Intent) -> Request:
        return "cancel_order", {"token": order.id}


def _instrument(order: Intent) -> Fields:
    return {"side": "B" if order.side == BUY else "S", "symbol": order.instrument.upper()}


def _terms(order: Intent) -> Fields:
    return {"quantity": str(order.quantity), "price": order.price or format_price(MARKET_PRICE)}


def _kept(order: Intent) -> Fields:
    return {name: value for name, value in order.fields.items() if name not in _FIXED}
