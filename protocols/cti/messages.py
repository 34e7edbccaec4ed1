"""CTI 3.0 messages. A field that SQF or OTTO also has goes by the same name."""

from decimal import Decimal
from typing import Annotated

from venuesim.engine.instruments import Catalog, Instrument
from venuesim.protocols.codec.kinds import (
    Alpha,
    Count,
    InstrumentId,
    Opaque,
    Reserved,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Consequence, Direction, Group, Message, Record
from venuesim.protocols.codec.liquidity import Liquidity
from venuesim.protocols.codec.listings import listed_series, listed_strategy
from venuesim.protocols.codec.options_codes import Mpv, OptionSide, SystemEventCode, TradingState


class SystemEvent(Message, kw_only=True, tag="S"):
    """System Event."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    event: Annotated[str, Alpha(1, SystemEventCode)]


class Directory(Message, kw_only=True, tag="D"):
    """Options Directory."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    instrument: Annotated[int, InstrumentId()]
    root: Annotated[str, Alpha(8)]
    expiration: Annotated[int, Uint(2)]
    strike: Annotated[Decimal, WirePrice(4, 4)]
    option_type: Annotated[str, Alpha(1)]
    underlying: Annotated[str, Alpha(13)]
    closing_type: Annotated[str, Alpha(1)]
    tradable: Annotated[str, Alpha(1)]
    mpv: Annotated[str, Alpha(1, Mpv)]
    closing_only: Annotated[str, Alpha(1)]
    contract_size: Annotated[int, Uint(4)]
    reserved: Annotated[None, Reserved(16)] = None

    def listing(self, catalog: Catalog) -> Instrument | None:
        packed = self.expiration
        return listed_series(self, packed >> 9, packed >> 5 & 15, packed & 31)


class Leg(Record, kw_only=True):
    leg_instrument: Annotated[int, InstrumentId()]
    leg_root: Annotated[str, Alpha(8)]
    leg_expiration: Annotated[int, Uint(2)]
    leg_strike: Annotated[Decimal, WirePrice(4, 4)]
    leg_option_type: Annotated[str, Alpha(1)]
    leg_side: Annotated[str, Alpha(1, OptionSide)]
    leg_ratio: Annotated[int, Uint(4)]
    leg_reserved: Annotated[None, Reserved(8)] = None


class StrategyDirectory(Message, kw_only=True, tag="R"):
    """Complex Order Strategy."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    instrument: Annotated[int, InstrumentId()]
    underlying: Annotated[str, Alpha(13)]
    action: Annotated[str, Alpha(1)]
    reserved: Annotated[None, Reserved(16)] = None
    leg_count: Annotated[int, Count(1)] = 0
    legs: Annotated[tuple[Leg, ...], Group(Leg)] = ()

    def listing(self, catalog: Catalog) -> Instrument | None:
        return listed_strategy(self.instrument, self.legs, catalog)


class TradingAction(Message, kw_only=True, tag="H"):
    """Security Trading Action."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    instrument: Annotated[int, InstrumentId()]
    root: Annotated[str, Alpha(8)]
    expiration: Annotated[int, Uint(2)]
    strike: Annotated[Decimal, WirePrice(4, 4)]
    option_type: Annotated[str, Alpha(1)]
    state: Annotated[str, Alpha(1, TradingState)]


class StrategyTradingAction(Message, kw_only=True, tag="I"):
    """Complex Trading Action."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    instrument: Annotated[int, InstrumentId()]
    state: Annotated[str, Alpha(1, TradingState)]


class Trade(Consequence, kw_only=True, tag="T"):
    """Trade: one side of one."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    send_type: Annotated[str, Alpha(1)]
    instrument: Annotated[int, InstrumentId()]
    underlying: Annotated[str, Alpha(13)]
    root: Annotated[str, Alpha(8)]
    expiration: Annotated[int, Uint(2)]
    strike: Annotated[Decimal, WirePrice(4, 4)]
    option_type: Annotated[str, Alpha(1)]
    trade_flags: Annotated[int, Uint(2)]
    reserved_1: Annotated[None, Reserved(4)] = None
    transaction_type: Annotated[str, Alpha(1)]
    liquidity: Annotated[int, Uint(1, Liquidity)]
    trade_id: Annotated[int, Uint(4)]
    correction_number: Annotated[int, Uint(2)]
    cross_id: Annotated[int, Uint(4)]
    match_id: Annotated[int, Uint(4)]
    auction_id: Annotated[int, Uint(4)]
    auction_type: Annotated[str, Alpha(1)]
    ref_trade_id: Annotated[int, Uint(4)]
    ref_correction_number: Annotated[int, Uint(2)]
    ref_match_id: Annotated[int, Uint(4)]
    execution_type: Annotated[str, Alpha(1)]
    execution_market: Annotated[str, Alpha(1)]
    side: Annotated[str, Alpha(1, OptionSide)]
    price: Annotated[Decimal, WirePrice(8, 6)]
    contracts: Annotated[int, Uint(4)]
    side_changed: Annotated[str, Alpha(1)]
    strategy_id: Annotated[int, Uint(4)]
    strategy_leg: Annotated[int, Uint(2)]
    reserved_2: Annotated[None, Reserved(8)] = None
    occ_clearing_number: Annotated[int, Uint(4)]
    give_up_occ_clearing_number: Annotated[int, Uint(4)]
    exchange_clearing_number: Annotated[int, Uint(4)]
    exchange_house: Annotated[int, Uint(4)]
    exchange_suffix: Annotated[str, Alpha(1)]
    capacity: Annotated[str, Alpha(1)]
    multi_account: Annotated[str, Alpha(5)]
    broker: Annotated[str, Alpha(4)]
    second_broker: Annotated[int, Uint(4)]
    origin_market: Annotated[str, Alpha(1)]
    account: Annotated[str, Alpha(32)]
    nscc: Annotated[int, Uint(4)]
    mpid: Annotated[str, Alpha(5)]
    clearing_flags: Annotated[int, Uint(2)]
    executing_broker: Annotated[str, Alpha(4)]
    reserved_3: Annotated[None, Reserved(6)] = None
    contra_occ_clearing_number: Annotated[int, Uint(4)]
    contra_give_up_occ_clearing_number: Annotated[int, Uint(4)]
    contra_exchange_clearing_number: Annotated[int, Uint(4)]
    contra_exchange_house: Annotated[int, Uint(4)]
    contra_capacity: Annotated[str, Alpha(1)]
    contra_broker: Annotated[int, Uint(4)]
    contra_second_broker: Annotated[int, Uint(4)]
    contra_nscc: Annotated[int, Uint(4)]
    contra_mpid: Annotated[str, Alpha(5)]
    reserved_4: Annotated[None, Reserved(8)] = None
    firm: Annotated[str, Alpha(4)]
    order_date: Annotated[int, Uint(2)]
    cl_ord_id: Annotated[str, Alpha(30)]
    quote_id: Annotated[bytes, Opaque(8)]
    sweep_id: Annotated[bytes, Opaque(8)]
    open_close: Annotated[str, Alpha(1)]
    customer_strategy_leg: Annotated[str, Alpha(10)]
    short_sell: Annotated[str, Alpha(1)]
    principal_agent: Annotated[str, Alpha(1)]
    supplementary_id: Annotated[str, Alpha(15)]
    order_indicators: Annotated[int, Uint(2)]
    origin_type: Annotated[str, Alpha(1)]
    order_size: Annotated[int, Uint(4)]
    order_price: Annotated[Decimal, WirePrice(4, 4)]
    tif: Annotated[str, Alpha(1)]
    reserved_5: Annotated[None, Reserved(8)] = None


class CancelTrade(Consequence, kw_only=True, tag="V"):
    """Cancel Trade."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    version: Annotated[int, Uint(1)] = 30
    send_type: Annotated[str, Alpha(1)]
    instrument: Annotated[int, InstrumentId()]
    underlying: Annotated[str, Alpha(13)]
    root: Annotated[str, Alpha(8)]
    expiration: Annotated[int, Uint(2)]
    strike: Annotated[Decimal, WirePrice(4, 4)]
    option_type: Annotated[str, Alpha(1)]
    trade_id: Annotated[int, Uint(4)]
    correction_number: Annotated[int, Uint(2)]
    cross_id: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OptionSide)]
    match_id: Annotated[int, Uint(4)]
    reserved: Annotated[None, Reserved(8)] = None


REQUESTS = Direction()
REPLIES = Direction(
    SystemEvent,
    Directory,
    StrategyDirectory,
    TradingAction,
    StrategyTradingAction,
    Trade,
    CancelTrade,
)
