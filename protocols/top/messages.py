"""Top of Market 2.1 messages."""

from decimal import Decimal
from typing import Annotated

from venuesim.engine.instruments import Catalog, Instrument
from venuesim.protocols.codec.kinds import (
    Alpha,
    Digits,
    InstrumentId,
    Reserved,
    Timestamp,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Direction, Message, StreamMarker
from venuesim.protocols.codec.listings import listed_series
from venuesim.protocols.codec.options_codes import Mpv


class SystemEvent(Message, kw_only=True, tag="S"):
    """System Event."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    event: Annotated[str, Alpha(1)]


class Directory(Message, kw_only=True, tag="m"):
    """Derivative Directory."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    root: Annotated[str, Alpha(8)]
    expiration_year: Annotated[int, Uint(1)]
    expiration_month: Annotated[int, Uint(1)]
    expiration_day: Annotated[int, Uint(1)]
    strike: Annotated[Decimal, WirePrice(4, 4)]
    option_type: Annotated[str, Alpha(1)]
    underlying: Annotated[str, Alpha(13)]
    closing_type: Annotated[str, Alpha(1)]
    tradable: Annotated[str, Alpha(1)]
    mpv: Annotated[str, Alpha(1, Mpv)]
    reserved: Annotated[None, Reserved(16)] = None

    def listing(self, catalog: Catalog) -> Instrument | None:
        return listed_series(self, self.expiration_year, self.expiration_month, self.expiration_day)


class TradingAction(Message, kw_only=True, tag="H"):
    """Trading Action."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    state: Annotated[str, Alpha(1)]


class BestBidAndAsk(Message, kw_only=True, tag="q"):
    """Best Bid And Ask Short."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    quote_condition: Annotated[str, Alpha(1)]
    bid_market_order_size: Annotated[int, Uint(2)]
    bid: Annotated[Decimal, WirePrice(2, 2)]
    bid_size: Annotated[int, Uint(2)]
    bid_cust_size: Annotated[int, Uint(2)]
    bid_procust_size: Annotated[int, Uint(2)]
    ask_market_order_size: Annotated[int, Uint(2)]
    ask: Annotated[Decimal, WirePrice(2, 2)]
    ask_size: Annotated[int, Uint(2)]
    ask_cust_size: Annotated[int, Uint(2)]
    ask_procust_size: Annotated[int, Uint(2)]


class LongBestBidAndAsk(Message, kw_only=True, tag="Q"):
    """Best Bid And Ask Long."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    quote_condition: Annotated[str, Alpha(1)]
    bid_market_order_size: Annotated[int, Uint(4)]
    bid: Annotated[Decimal, WirePrice(4, 4)]
    bid_size: Annotated[int, Uint(4)]
    bid_cust_size: Annotated[int, Uint(4)]
    bid_procust_size: Annotated[int, Uint(4)]
    ask_market_order_size: Annotated[int, Uint(4)]
    ask: Annotated[Decimal, WirePrice(4, 4)]
    ask_size: Annotated[int, Uint(4)]
    ask_cust_size: Annotated[int, Uint(4)]
    ask_procust_size: Annotated[int, Uint(4)]


class BestBid(Message, kw_only=True, tag="b"):
    """Best Bid Short."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    quote_condition: Annotated[str, Alpha(1)]
    market_order_size: Annotated[int, Uint(2)]
    price: Annotated[Decimal, WirePrice(2, 2)]
    size: Annotated[int, Uint(2)]
    cust_size: Annotated[int, Uint(2)]
    procust_size: Annotated[int, Uint(2)]


class BestAsk(Message, kw_only=True, tag="a"):
    """Best Ask Short."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    quote_condition: Annotated[str, Alpha(1)]
    market_order_size: Annotated[int, Uint(2)]
    price: Annotated[Decimal, WirePrice(2, 2)]
    size: Annotated[int, Uint(2)]
    cust_size: Annotated[int, Uint(2)]
    procust_size: Annotated[int, Uint(2)]


class LongBestBid(Message, kw_only=True, tag="B"):
    """Best Bid Long."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    quote_condition: Annotated[str, Alpha(1)]
    market_order_size: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    size: Annotated[int, Uint(4)]
    cust_size: Annotated[int, Uint(4)]
    procust_size: Annotated[int, Uint(4)]


class LongBestAsk(Message, kw_only=True, tag="A"):
    """Best Ask Long."""

    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(8)]
    instrument: Annotated[int, InstrumentId()]
    quote_condition: Annotated[str, Alpha(1)]
    market_order_size: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    size: Annotated[int, Uint(4)]
    cust_size: Annotated[int, Uint(4)]
    procust_size: Annotated[int, Uint(4)]


class EndOfReplay(StreamMarker, kw_only=True, tag="M"):
    """End Of Replay Sequence."""

    sequence: Annotated[int, Digits(20)]


REQUESTS = Direction()
REPLIES = Direction(
    SystemEvent,
    Directory,
    TradingAction,
    BestBidAndAsk,
    LongBestBidAndAsk,
    BestBid,
    BestAsk,
    LongBestBid,
    LongBestAsk,
    EndOfReplay,
)
