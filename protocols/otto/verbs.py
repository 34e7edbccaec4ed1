"""The short verbs on OTTO. An order takes the short form unless it needs the long one."""

from typing import ClassVar

from venuesim.engine.instruments import BUY
from venuesim.protocols.client.verbs import Intent, Request, Verbs, leg_fields
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.otto.messages import NewOrder, ReplaceOrder


class OttoVerbs(Verbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        "ioc": {"tif": "I"},
        "fok": {"tif": "F"},
        "iso": {"iso": "I"},
        "post_only": {"alo_inst": "Y"},
        "aon": {"min_qty": "all"},
        "show": {"display_qty": "{}", "display_when": "E", "display_method": "I"},
        "customer": {"capacity": "C"},
        "professional": {"capacity": "P"},
        "broker_dealer": {"capacity": "B"},
    }

    def defaults(self, name: str) -> Fields:
        return {"firm": self.firm}

    def spell_order(self, order: Intent) -> Request:
        if order.fields.get("min_qty") == "all":
            order.fields["min_qty"] = str(order.quantity)
        short = order.quantity <= 0xFFFF and set(order.fields) <= set(NewOrder.__struct_fields__)
        return "new_order" if short else "long_order", {
            "instrument": order.instrument,
            "side": "B" if order.side == BUY else "S",
            "capacity": "M" if self.badge else "C",
            **_terms(order),
        }

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        kept = {name: v for name, v in old.fields.items() if name in ReplaceOrder.__struct_fields__}
        return "replace_order", {"orig_cl_ord_id": old.id, **kept, **_terms(new)}

    def spell_cancel(self, order: Intent) -> Request:
        return "cancel_order", {"cl_ord_id": order.id}

    def define(self, strategy: str) -> Request:
        underlying, legs = leg_fields(self.catalog, strategy)
        return "define_strategy", {"cl_request_id": "define", "product_name": underlying, **legs}

    def kill(self) -> Request:
        return "kill_request", {"cl_request_id": "kill", "target_firm": self.firm}


def _terms(order: Intent) -> Fields:
    return {
        "cl_ord_id": order.id,
        "quantity": str(order.quantity),
        "order_type": "L" if order.price else "M",
        "price": order.price or "0",
    }
