"""OTTO 3.0 messages."""

from decimal import Decimal
from typing import Annotated

from venuesim.engine.instruments import Catalog, Instrument
from venuesim.protocols.codec.kinds import (
    ZERO,
    Alpha,
    Count,
    InstrumentId,
    Reserved,
    Timestamp,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Consequence, Direction, Group, Message, Record
from venuesim.protocols.codec.liquidity import Liquidity
from venuesim.protocols.codec.listings import listed_series, listed_strategy
from venuesim.protocols.codec.options_codes import Mpv, OptionSide, SystemEventCode, TradingState
from venuesim.protocols.otto.codes import (
    CancelCode,
    ExecType,
    KillAction,
    RejectCode,
    TimeInForce,
)


class FlexLeg(Record, kw_only=True):
    leg_price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    leg_reserved: Annotated[None, Reserved(8, ZERO)] = None


class LongOrder(Message, kw_only=True, tag="A"):
    """New Order Long Form."""

    firm: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    cl_ord_id: Annotated[str, Alpha(16)]
    cmta: Annotated[int, Uint(4)] = 0
    clearing_account: Annotated[str, Alpha(4)] = ""
    occ_account: Annotated[int, Uint(4)] = 0
    cust_acct: Annotated[str, Alpha(10)] = ""
    preferred_party: Annotated[str, Alpha(3)] = ""
    alo_inst: Annotated[str, Alpha(1)] = "N"
    iso: Annotated[str, Alpha(1)] = "N"
    side: Annotated[str, Alpha(1, OptionSide)]
    order_type: Annotated[str, Alpha(1)] = "L"
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(4)]
    min_qty: Annotated[int, Uint(4)] = 0
    tif: Annotated[str, Alpha(1, TimeInForce)] = TimeInForce.DAY
    capacity: Annotated[str, Alpha(1)] = "C"
    auction_type: Annotated[str, Alpha(1)] = "N"
    auction_id: Annotated[int, Uint(4)] = 0
    auction_duration: Annotated[int, Uint(4)] = 0
    disclosure_mask: Annotated[int, Uint(1)] = 0
    price_protection: Annotated[str, Alpha(1)] = "L"
    display_qty: Annotated[int, Uint(2)] = 0
    display_when: Annotated[str, Alpha(1)] = "N"
    display_method: Annotated[str, Alpha(1)] = "N"
    display_low_qty: Annotated[int, Uint(2)] = 0
    display_high_qty: Annotated[int, Uint(2)] = 0
    position_effect_mask: Annotated[int, Uint(2)] = 1
    stock_leg_short_sale: Annotated[str, Alpha(1)] = "N"
    stock_leg_mpid: Annotated[str, Alpha(4)] = ""
    stock_capacity: Annotated[str, Alpha(1)] = ""
    reserved: Annotated[None, Reserved(9, ZERO)] = None
    flex_leg_count: Annotated[int, Count(1)] = 0
    flex_legs: Annotated[tuple[FlexLeg, ...], Group(FlexLeg)] = ()


class NewOrder(Message, kw_only=True, tag="B"):
    """New Order Short Form."""

    firm: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    cl_ord_id: Annotated[str, Alpha(16)]
    alo_inst: Annotated[str, Alpha(1)] = "N"
    iso: Annotated[str, Alpha(1)] = "N"
    side: Annotated[str, Alpha(1, OptionSide)]
    order_type: Annotated[str, Alpha(1)] = "L"
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(2)]
    tif: Annotated[str, Alpha(1, TimeInForce)] = TimeInForce.DAY
    capacity: Annotated[str, Alpha(1)] = "C"
    auction_type: Annotated[str, Alpha(1)] = "N"
    auction_id: Annotated[int, Uint(4)] = 0
    price_protection: Annotated[str, Alpha(1)] = "L"
    position_effect_mask: Annotated[int, Uint(2)] = 1
    stock_capacity: Annotated[str, Alpha(1)] = ""


class ReplaceOrder(Message, kw_only=True, tag="R"):
    """Replace Order."""

    firm: Annotated[str, Alpha(4)]
    orig_cl_ord_id: Annotated[str, Alpha(16)]
    cl_ord_id: Annotated[str, Alpha(16)]
    quantity: Annotated[int, Uint(4)]
    order_type: Annotated[str, Alpha(1)] = "L"
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    tif: Annotated[str, Alpha(1, TimeInForce)] = TimeInForce.DAY
    cust_acct: Annotated[str, Alpha(10)] = ""
    price_protection: Annotated[str, Alpha(1)] = "L"


class CancelOrder(Message, kw_only=True, tag="C"):
    """Cancel Order."""

    firm: Annotated[str, Alpha(4)]
    cl_ord_id: Annotated[str, Alpha(16)]


class MassCancel(Message, kw_only=True, tag="U"):
    """Mass Cancel."""

    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    instrument_type: Annotated[str, Alpha(1)] = "A"
    scope: Annotated[str, Alpha(1)] = "F"
    product_id: Annotated[int, Uint(2)] = 0
    instrument: Annotated[int, InstrumentId()]
    underlying: Annotated[str, Alpha(13)] = ""


class Leg(Record, kw_only=True):
    leg_type: Annotated[str, Alpha(1)] = "O"
    leg_instrument: Annotated[int, InstrumentId()]
    leg_side: Annotated[str, Alpha(1, OptionSide)]
    leg_ratio: Annotated[int, Uint(2)]


class DefineStrategy(Message, kw_only=True, tag="S"):
    """Add Complex Instrument."""

    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    product_id: Annotated[int, Uint(2)] = 0
    product_name: Annotated[str, Alpha(13)] = ""
    leg_count: Annotated[int, Count(1)] = 0
    legs: Annotated[tuple[Leg, ...], Group(Leg)] = ()


class KillRequest(Message, kw_only=True, tag="K"):
    """Member Kill Switch Request."""

    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    target_firm: Annotated[str, Alpha(4)]
    action: Annotated[str, Alpha(1, KillAction)] = KillAction.KILLED


class Subscribe(Message, kw_only=True, tag="F"):
    """Subscription Request."""

    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    subscription: Annotated[str, Alpha(16)] = ""


class AcceptedFlexLeg(Record, kw_only=True):
    leg_reserved: Annotated[None, Reserved(8, ZERO)] = None


class LongAccepted(Message, kw_only=True, tag="a"):
    """Order Accepted Long Form."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    order_id: Annotated[int, Uint(8)]
    cl_ord_id: Annotated[str, Alpha(16)]
    cmta: Annotated[int, Uint(4)]
    clearing_account: Annotated[str, Alpha(4)]
    occ_account: Annotated[int, Uint(4)]
    cust_acct: Annotated[str, Alpha(10)]
    preferred_party: Annotated[str, Alpha(3)]
    alo_inst: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    side: Annotated[str, Alpha(1, OptionSide)]
    order_type: Annotated[str, Alpha(1)]
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(4)]
    min_qty: Annotated[int, Uint(4)]
    tif: Annotated[str, Alpha(1, TimeInForce)]
    capacity: Annotated[str, Alpha(1)]
    auction_type: Annotated[str, Alpha(1)] = "N"
    auction_id: Annotated[int, Uint(4)]
    disclosure_mask: Annotated[int, Uint(1)]
    price_protection: Annotated[str, Alpha(1)]
    display_qty: Annotated[int, Uint(2)]
    display_when: Annotated[str, Alpha(1)]
    display_method: Annotated[str, Alpha(1)]
    display_low_qty: Annotated[int, Uint(2)]
    display_high_qty: Annotated[int, Uint(2)]
    position_effect_mask: Annotated[int, Uint(2)]
    stock_leg_short_sale: Annotated[str, Alpha(1)] = "N"
    stock_leg_mpid: Annotated[str, Alpha(4)]
    stock_capacity: Annotated[str, Alpha(1)]
    reserved: Annotated[None, Reserved(9, ZERO)] = None
    flex_leg_count: Annotated[int, Count(1)] = 0
    flex_legs: Annotated[tuple[AcceptedFlexLeg, ...], Group(AcceptedFlexLeg)] = ()


class Accepted(Message, kw_only=True, tag="b"):
    """Order Accepted Short Form."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    order_id: Annotated[int, Uint(8)]
    cl_ord_id: Annotated[str, Alpha(16)]
    alo_inst: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    side: Annotated[str, Alpha(1, OptionSide)]
    order_type: Annotated[str, Alpha(1)]
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(2)]
    tif: Annotated[str, Alpha(1, TimeInForce)]
    capacity: Annotated[str, Alpha(1)]
    auction_type: Annotated[str, Alpha(1)] = "N"
    auction_id: Annotated[int, Uint(4)]
    price_protection: Annotated[str, Alpha(1)]
    position_effect_mask: Annotated[int, Uint(2)]
    stock_capacity: Annotated[str, Alpha(1)]


class Replaced(Message, kw_only=True, tag="r"):
    """Order Replaced."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    orig_order_id: Annotated[int, Uint(8)]
    order_id: Annotated[int, Uint(8)]
    orig_cl_ord_id: Annotated[str, Alpha(16)]
    cl_ord_id: Annotated[str, Alpha(16)]
    alo_inst: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    side: Annotated[str, Alpha(1, OptionSide)]
    order_type: Annotated[str, Alpha(1)]
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(4)]
    tif: Annotated[str, Alpha(1, TimeInForce)]
    cust_acct: Annotated[str, Alpha(10)]
    capacity: Annotated[str, Alpha(1)]
    auction_type: Annotated[str, Alpha(1)] = "N"
    auction_id: Annotated[int, Uint(4)]
    position_effect_mask: Annotated[int, Uint(2)]
    price_protection: Annotated[str, Alpha(1)]


class Canceled(Consequence, kw_only=True, tag="c"):
    """Order Canceled."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    order_id: Annotated[int, Uint(8)]
    cl_ord_id: Annotated[str, Alpha(16)]
    reason: Annotated[str, Alpha(1, CancelCode)]


class Executed(Consequence, kw_only=True, tag="e"):
    """Order Executed."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    product_id: Annotated[int, Uint(2)]
    exec_type: Annotated[str, Alpha(1, ExecType)]
    instrument: Annotated[int, InstrumentId()]
    leg_instrument: Annotated[int, InstrumentId()]
    leg_id: Annotated[int, Uint(1)]
    auction_type: Annotated[str, Alpha(1)] = "N"
    order_id: Annotated[int, Uint(8)]
    cl_ord_id: Annotated[str, Alpha(16)]
    cross_id: Annotated[int, Uint(4)]
    match_id: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OptionSide)]
    stock_leg_short_sale: Annotated[str, Alpha(1)] = "N"
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(4)]
    liquidity: Annotated[int, Uint(1, Liquidity)]


class TradeDetails(Message, kw_only=True, tag="t"):
    """Trade Details."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    product_id: Annotated[int, Uint(2)]
    exec_type: Annotated[str, Alpha(1, ExecType)]
    instrument: Annotated[int, InstrumentId()]
    leg_instrument: Annotated[int, InstrumentId()]
    leg_id: Annotated[int, Uint(1)]
    trans_type: Annotated[str, Alpha(1)]
    event_source: Annotated[str, Alpha(1)]
    auction_type: Annotated[str, Alpha(1)] = "N"
    order_id: Annotated[int, Uint(8)]
    cl_ord_id: Annotated[str, Alpha(16)]
    cross_id: Annotated[int, Uint(4)]
    match_id: Annotated[int, Uint(4)]
    ref_match_id: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OptionSide)]
    stock_leg_short_sale: Annotated[str, Alpha(1)] = "N"
    price: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    quantity: Annotated[int, Uint(4)]
    liquidity: Annotated[int, Uint(1, Liquidity)]
    cmta: Annotated[int, Uint(4)]
    clearing_account: Annotated[str, Alpha(4)]
    occ_account: Annotated[int, Uint(4)]
    cust_acct: Annotated[str, Alpha(10)]
    stock_venue: Annotated[str, Alpha(1)]
    stock_leg_mpid: Annotated[str, Alpha(4)]
    capacity: Annotated[str, Alpha(1)]
    open_close: Annotated[str, Alpha(1)]

    def matters(self) -> bool:
        """Only a bust, since the others repeat an execution."""
        return self.trans_type == "B"


class KillNotice(Message, kw_only=True, tag="k"):
    """Member Kill Switch Notification."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    target_firm: Annotated[str, Alpha(4)]
    action: Annotated[str, Alpha(1, KillAction)]

    def matters(self) -> bool:
        return self.action != KillAction.LIFTED


class MassCanceled(Message, kw_only=True, tag="u"):
    """Mass Cancel Response."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    num_canceled: Annotated[int, Uint(4)]
    num_pending: Annotated[int, Uint(4)]


class StrategyReply(Message, kw_only=True, tag="d"):
    """Add Complex Instrument Response."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]
    instrument: Annotated[int, InstrumentId()]


class SubscribeReply(Message, kw_only=True, tag="f"):
    """Subscription Response."""

    timestamp: Annotated[int, Timestamp(8)]
    firm: Annotated[str, Alpha(4)]
    cl_request_id: Annotated[str, Alpha(16)]


class Rejected(Consequence, kw_only=True, tag="j"):
    """Reject."""

    timestamp: Annotated[int, Timestamp(8)]
    request_type: Annotated[str, Alpha(1)]
    cl_ord_id: Annotated[str, Alpha(16)]
    reason: Annotated[int, Uint(2, RejectCode)]


class SystemEvent(Message, kw_only=True, tag="z"):
    """System Event."""

    timestamp: Annotated[int, Timestamp(8)]
    event: Annotated[str, Alpha(1, SystemEventCode)]
    version: Annotated[int, Uint(1)]
    sub_version: Annotated[int, Uint(1)]


class Directory(Message, kw_only=True, tag="o"):
    """Simple Instrument Directory."""

    timestamp: Annotated[int, Timestamp(8)]
    product_id: Annotated[int, Uint(2)]
    product_name: Annotated[str, Alpha(13)]
    instrument: Annotated[int, InstrumentId()]
    expir_year: Annotated[int, Uint(1)]
    expir_month: Annotated[int, Uint(1)]
    expir_day: Annotated[int, Uint(1)]
    strike: Annotated[Decimal, WirePrice(8, 6, signed=True)]
    option_type: Annotated[str, Alpha(1)]
    closing_type: Annotated[str, Alpha(1)]
    tradable: Annotated[str, Alpha(1)]
    closing_only: Annotated[str, Alpha(1)]
    contract_size: Annotated[int, Uint(2)]
    mpv: Annotated[str, Alpha(1, Mpv)]
    root: Annotated[str, Alpha(8)]
    reserved: Annotated[None, Reserved(16)] = None

    def listing(self, catalog: Catalog) -> Instrument | None:
        return listed_series(self, self.expir_year, self.expir_month, self.expir_day)


class DirectoryLeg(Record, kw_only=True):
    leg_type: Annotated[str, Alpha(1)]
    leg_instrument: Annotated[int, InstrumentId()]
    leg_side: Annotated[str, Alpha(1, OptionSide)]
    leg_ratio: Annotated[int, Uint(2)]
    leg_id: Annotated[int, Uint(1)]


class StrategyDirectory(Message, kw_only=True, tag="s"):
    """Complex Instrument Directory."""

    timestamp: Annotated[int, Timestamp(8)]
    product_id: Annotated[int, Uint(2)]
    product_name: Annotated[str, Alpha(13)]
    instrument: Annotated[int, InstrumentId()]
    reserved: Annotated[None, Reserved(1)] = None
    leg_count: Annotated[int, Count(1)] = 0
    legs: Annotated[tuple[DirectoryLeg, ...], Group(DirectoryLeg)] = ()

    def listing(self, catalog: Catalog) -> Instrument | None:
        return listed_strategy(self.instrument, self.legs, catalog)


class TradingAction(Message, kw_only=True, tag="i"):
    """Instrument Trading Action."""

    timestamp: Annotated[int, Timestamp(8)]
    product_id: Annotated[int, Uint(2)]
    instrument: Annotated[int, InstrumentId()]
    state: Annotated[str, Alpha(1, TradingState)]


REQUESTS = Direction(
    LongOrder,
    NewOrder,
    ReplaceOrder,
    CancelOrder,
    MassCancel,
    DefineStrategy,
    KillRequest,
    Subscribe,
)
REPLIES = Direction(
    LongAccepted,
    Accepted,
    Replaced,
    Canceled,
    Executed,
    TradeDetails,
    KillNotice,
    MassCanceled,
    StrategyReply,
    SubscribeReply,
    Rejected,
    SystemEvent,
    Directory,
    StrategyDirectory,
    TradingAction,
)
