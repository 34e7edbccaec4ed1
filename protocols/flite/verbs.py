"""The short verbs on FLITE. The id is the ClOrdID."""

from typing import ClassVar

from venuesim.protocols.client.verbs import Intent, Request
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.fix.verbs import FixEquitiesVerbs
from venuesim.protocols.flite.codes import LONGEST_ID

_SHARED = (
    *("ioc", "extended", "on_open", "on_close", "iso", "minimum", "mpid"),
    *("post_only", "hidden", "attributable", "imbalance_only", "midpoint_post_only"),
)


class FliteVerbs(FixEquitiesVerbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        **{name: FixEquitiesVerbs.OPTIONS[name] for name in _SHARED},
        "midpoint": {"display_inst": "midpoint"},
        "on_reopen": {"cross_trade_flag": "H"},
        "seconds": {"time_in_force": "{}"},
        "short": {"side": "short"},
    }
    IMPLIED: ClassVar[dict[str, Fields]] = {"on_open": {"time_in_force": "ioc"}}

    def next_number(self) -> str:
        """The Python client counts on from the time in microseconds, which fits only in hex."""
        number = super().next_number()
        return number if len(number) <= LONGEST_ID else f"{int(number):X}"

    def spell_cancel(self, order: Intent) -> Request:
        name, fields = super().spell_cancel(order)
        return name, {field: fields[field] for field in ("orig_cl_ord_id", "symbol", "side")}

    def defaults(self, name: str) -> Fields:
        if name == "new_order_single":
            return {"handl_inst": "1", "display_inst": "Y", "rule_80a": "A"}
        return {}
