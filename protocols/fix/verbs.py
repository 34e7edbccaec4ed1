"""The short verbs on FIX. The id is the ClOrdID; the client's session adds TransactTime."""

from typing import ClassVar

from venuesim.engine.instruments import BUY, Catalog, Series, split_legs
from venuesim.engine.units import format_fixed, format_price, parse_price
from venuesim.protocols.client.verbs import OWN_PRICE, Intent, Request, Verbs
from venuesim.protocols.codec.text import Fields


class FixVerbs(Verbs):
    def __init__(self, catalog: Catalog, firm: str, badge: str) -> None:
        super().__init__(catalog, firm, badge)
        self._cancels = 0

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        _, fields = self.spell_order(new)
        return "order_cancel_replace_request", fields | new.fields | {"orig_cl_ord_id": old.id}

    def cancel_ids(self, order: Intent) -> Fields:
        """A cancel needs a ClOrdID of its own, and must not use up the next order's number."""
        self._cancels += 1
        return {"cl_ord_id": f"{order.id}.c{self._cancels}", "orig_cl_ord_id": order.id}


class FixOptionsVerbs(FixVerbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        "ioc": {"time_in_force": "ioc"},
        "fok": {"time_in_force": "fok"},
        "gtc": {"time_in_force": "gtc"},
        "on_open": {"time_in_force": "on_open"},
        "iso": {"exec_inst": "iso"},
        "aon": {"exec_inst": "all_or_none"},
        "post_only": {"routing_strategy": "POST"},
        "show": {"max_floor": "{}", "display_when": "exhausted"},
        "stop": {"stop_px": "{}"},
        "customer": {"customer_or_firm": "customer"},
        "professional": {"customer_or_firm": "professional"},
        "broker_dealer": {"customer_or_firm": "broker_dealer"},
    }

    def spell_order(self, order: Intent) -> Request:
        fields = _terms(order)
        if order.fields.get("stop_px"):
            fields["ord_type"] = "stop_limit" if order.price else "stop"
        fields["customer_or_firm"] = "market_maker" if self.badge else "customer"
        if order.fields.get("customer_or_firm", "market_maker") in ("market_maker", "5"):
            fields["clearing_account"] = self.badge
        if not _is_strategy(order):
            series = self.catalog.identify(order.instrument)
            return "new_order_single", {**fields, **_series(series), **_side(order)}
        # A multileg order has no side: to sell a strategy is to buy its reverse.
        if order.price:
            fields["price"] = format_price(order.side * parse_price(order.price))
        return "new_order_multileg", fields | self._legs(order)

    def spell_replace(self, old: Intent, new: Intent) -> Request:
        name, fields = super().spell_replace(old, new)
        return "multileg_order_cancel_replace" if _is_strategy(old) else name, fields

    def spell_cancel(self, order: Intent) -> Request:
        return "order_cancel_request", self.cancel_ids(order)

    def kill(self) -> Request:
        return "kill_switch_request", {}

    def defaults(self, name: str) -> Fields:
        if name != "kill_switch_request":
            return {}
        return {
            "entitlement_request_id": "kill",
            "no_party_entitlements": "1",
            "list_update_action": "block",
            "no_party_details": "1",
            "party_detail_id": self.firm,
            "party_detail_role": "firm",
        }

    def _legs(self, order: Intent) -> Fields:
        rows = []
        for number, (name, side, ratio) in enumerate(split_legs(order.instrument), 1):
            series = self.catalog.identify(name)
            rows.append(
                {
                    "leg_ref_id": str(number),
                    "leg_position_effect": "open",
                    "leg_symbol": series.root,
                    "leg_cfi_code": "call" if series.call else "put",
                    "leg_maturity_date": f"{series.expiry:%Y%m%d}",
                    "leg_strike_price": format_fixed(series.strike, 4),
                    "leg_ratio_qty": str(ratio),
                    "leg_side": "buy" if side == order.side else "sell",
                }
            )
        return {field: ",".join(row[field] for row in rows) for field in rows[0]}


class FixEquitiesVerbs(FixVerbs):
    OPTIONS: ClassVar[dict[str, Fields]] = {
        "ioc": {"time_in_force": "ioc"},
        "extended": {"time_in_force": "extended"},
        "on_open": {"cross_trade_flag": "opening"},
        "on_close": {"cross_trade_flag": "closing"},
        "iso": {"exec_inst": "iso"},
        "peg": {"ord_type": "pegged", "exec_inst": "market_maker_peg"},
        "primary_peg": {"ord_type": "pegged", "exec_inst": "primary_peg"},
        "market_peg": {"ord_type": "pegged", "exec_inst": "market_peg"},
        "midpoint": {"ord_type": "pegged", "exec_inst": "midpoint_peg"},
        "midpoint_post_only": {"display_inst": "midpoint_post_only"},
        "offset": {"peg_difference": "{}"},
        "discretion": {"price": "{}", "display_price": OWN_PRICE},
        "route": {"exec_broker": "{}"},
        "mpid": {"client_id": "{}"},
        "imbalance_only": {"display_inst": "imbalance_only"},
        "post_only": {"display_inst": "post_only"},
        "hidden": {"display_inst": "hidden"},
        "attributable": {"display_inst": "attributable"},
        "show": {"max_floor": "{}"},
        "minimum": {"min_qty": "{}"},
        "short": {"side": "short", "locate_reqd": "N"},
    }
    IMPLIED: ClassVar[dict[str, Fields]] = {"on_open": {"time_in_force": "on_open"}}

    def spell_order(self, order: Intent) -> Request:
        return "new_order_single", {**_terms(order), **_stock(order)}

    def spell_cancel(self, order: Intent) -> Request:
        fields = {**self.cancel_ids(order), **_stock(order), "order_qty": str(order.quantity)}
        return "order_cancel_request", fields

    def defaults(self, name: str) -> Fields:
        if name == "purge_request":
            return {
                "cl_ord_id": "purge",
                "account": self.firm,
                "client_id": self.firm,
                "purge_action": "cancel",
            }
        return {} if name == "order_cancel_request" else {"handl_inst": "1"}


def _is_strategy(order: Intent) -> bool:
    return order.instrument.startswith(("+", "-"))


def _terms(order: Intent) -> Fields:
    return {
        "cl_ord_id": order.id,
        "order_qty": str(order.quantity),
        "ord_type": "limit" if order.price else "market",
        "price": order.price or "",
    }


def _side(order: Intent) -> Fields:
    return {"side": "buy" if order.side == BUY else "sell"}


def _stock(order: Intent) -> Fields:
    return {"symbol": order.instrument.upper(), **_side(order)}


def _series(series: Series) -> Fields:
    return {
        "symbol": series.root,
        "maturity_date": f"{series.expiry:%Y%m%d}",
        "put_or_call": "call" if series.call else "put",
        "strike_price": format_fixed(series.strike, 4),
        "open_close": "open",
    }
