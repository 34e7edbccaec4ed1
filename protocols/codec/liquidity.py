"""How a fill came about, in the codes that every protocol of a market shares."""

from enum import IntEnum, StrEnum

from venuesim.engine.events import TAKER, Executed, Role
from venuesim.engine.instruments import BUY
from venuesim.engine.orders import Cross


class Liquidity(IntEnum):
    """For options. Nasdaq calls a legging order an implied order, or IO."""

    NONE = 0
    MAKER = 1
    TAKER = 2
    HIDDEN = 5
    OPENING_ROTATION = 6
    COMBO_MAKER_VS_COMBO = 12
    COMBO_TAKER_VS_COMBO = 13
    COMBO_TAKER_VS_REGULAR = 18
    REGULAR_MAKER_VS_COMBO = 19
    REGULAR_TAKER_VS_IO = 21
    IO_MAKER_VS_REGULAR = 23


def option_liquidity(fill: Executed) -> Liquidity:
    maker = fill.role is Role.MAKER
    if fill.role is Role.CROSS:
        return Liquidity.OPENING_ROTATION
    if fill.legging:
        return Liquidity.IO_MAKER_VS_REGULAR
    if fill.against_legging:
        return Liquidity.REGULAR_TAKER_VS_IO
    if fill.order.book.legs:
        if not fill.against_complex:
            return Liquidity.COMBO_TAKER_VS_REGULAR
        return Liquidity.COMBO_MAKER_VS_COMBO if maker else Liquidity.COMBO_TAKER_VS_COMBO
    if fill.against_complex:
        return Liquidity.REGULAR_MAKER_VS_COMBO
    if maker:
        return Liquidity.MAKER if fill.shown else Liquidity.HIDDEN
    return Liquidity.TAKER


def option_match_id(fill: Executed) -> int:
    return side_match_id(fill.match, fill.side)


def side_match_id(match: int, side: int) -> int:
    """Options give each side of a trade an id of its own."""
    return 2 * match - (1 if side == BUY else 0)


class LiquidityFlag(StrEnum):
    """For stocks."""

    ADDED = "A"
    REMOVED = "R"
    ADDED_HIDDEN = "J"
    ADDED_RESERVE = "u"
    ADDED_RETAIL = "e"
    OPENING_CROSS = "O"
    CLOSING_CROSS = "C"
    HALT_CROSS = "H"
    OPENING_IMBALANCE_ONLY = "M"
    CLOSING_IMBALANCE_ONLY = "L"
    ADDED_AT_MIDPOINT = "k"
    REMOVED_AT_MIDPOINT = "m"
    ROUTED = "X"


def stock_liquidity(fill: Executed, retail: bool) -> LiquidityFlag:
    if fill.role is TAKER:
        return LiquidityFlag.REMOVED_AT_MIDPOINT if fill.at_midpoint else LiquidityFlag.REMOVED
    if fill.cross is not None:
        if fill.cross is Cross.HALT:
            return LiquidityFlag.HALT_CROSS
        opening = fill.cross is Cross.OPENING
        if fill.order.terms.imbalance_only and opening:
            return LiquidityFlag.OPENING_IMBALANCE_ONLY
        if fill.order.terms.imbalance_only:
            return LiquidityFlag.CLOSING_IMBALANCE_ONLY
        return LiquidityFlag.OPENING_CROSS if opening else LiquidityFlag.CLOSING_CROSS
    if fill.shown:
        return LiquidityFlag.ADDED_RETAIL if retail else LiquidityFlag.ADDED
    if fill.role is Role.ROUTED:
        return LiquidityFlag.ROUTED
    if fill.at_midpoint:
        return LiquidityFlag.ADDED_AT_MIDPOINT
    return LiquidityFlag.ADDED_RESERVE if fill.order.terms.reserve else LiquidityFlag.ADDED_HIDDEN
