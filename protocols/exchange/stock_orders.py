"""What every stock protocol shares: display letters, routes, and which terms go together."""

from __future__ import annotations

from dataclasses import replace
from typing import Final, NamedTuple

from venuesim.engine.orders import Cross, PegKind, Sliding, Terms
from venuesim.engine.reasons import Category, Refused, Why


class Showing(NamedTuple):
    hidden: bool = False
    attributable: bool = False
    post_only: bool = False
    midpoint: bool = False
    imbalance_only: bool = False


# The letters of OUCH 4.2, RASH, FIX and FLITE that the venue supports.
DISPLAYS: Final = {
    "Y": Showing(),
    "A": Showing(attributable=True),
    "N": Showing(hidden=True),
    "P": Showing(post_only=True),
    "L": Showing(attributable=True, post_only=True),
    "I": Showing(imbalance_only=True),
    "M": Showing(hidden=True, midpoint=True),
    "W": Showing(hidden=True, midpoint=True, post_only=True),
}
PEGS: Final = {
    "R": PegKind.PRIMARY,
    "P": PegKind.MARKET,
    "M": PegKind.MIDPOINT,
    "Q": PegKind.MARKET_MAKER,
}

OWN_BOOK: Final = "INET"
# Nasdaq's strategies, then its codes for other venues. Each means our one away market.
ROUTES: Final = frozenset(
    {
        *("CART", "DOTA", "DOTD", "DOTI", "DOTM", "DOTZ", "ESCN", "LIST", "LSTY", "MIDP", "MOPB"),
        *("MOPP", "QCST", "QDRK", "QRTY", "QSAV", "QSLV", "QTFY", "RFTY", "SAVE", "SCAN", "SCAR"),
        *("SKIP", "SKNY", "SOLV", "STGY", "TFTY"),
        *("ISAM", "ISPA", "ISNY", "ISCX", "ISCN", "ISBX", "ISPX", "ISCB", "ISBZ", "ISBY", "ISNA"),
        *("ISNX", "ISIX", "ISLT", "ISMX", "ISMI", "IS24", "ISTX"),
    }
)


def completed(terms: Terms, sliding: Sliding | None) -> Terms:
    """The terms as given, with all that they imply. Raises Refused if they conflict."""
    if terms.imbalance_only:
        crosses = terms.cross is Cross.OPENING or terms.cross is Cross.CLOSING
        text = "an imbalance-only order has a limit, and is for the opening or closing cross"
        _require(crosses and not terms.market, Category.CROSS, text)
        terms = replace(terms, outlasts_cross=False)
    if terms.discretion is not None:
        _check_discretion(terms)
    if terms.routes:
        plain = not (terms.post_only or terms.iso or terms.minimum)
        text = "a routed order has no minimum, and is neither post-only nor an ISO"
        _require(plain, Category.INSTRUCTIONS, text)
    if terms.peg is not None:
        return _pegged(terms, terms.peg.kind, terms.peg.offset)
    return terms if terms.immediate or terms.market else replace(terms, sliding=sliding)


def _pegged(terms: Terms, kind: PegKind, offset: int) -> Terms:
    if kind is PegKind.MARKET_MAKER:
        unseen = terms.undisplayed or terms.reserve or terms.cross or terms.immediate
        text = "a peg rests in full view, and is no ISO"
        _require(not (unseen or terms.iso or terms.reaches_out), Category.PEG, text)
        _require(not offset, Category.PEG, "a market maker peg takes no offset")
        return replace(terms, post_only=True)
    _require(not (terms.cross or terms.iso), Category.PEG, "a peg is no cross order and no ISO")
    midpoint = kind is PegKind.MIDPOINT
    _require(not (midpoint and offset), Category.PEG, "a midpoint peg takes no offset")
    if midpoint or (kind is PegKind.PRIMARY and offset and not terms.attributable):
        _require(not terms.reserve, Category.PEG, "this peg is hidden, so it has no floor")
        terms = replace(terms, hidden=True, attributable=False)
    # A peg is repriced all day, so it slides whatever its port says.
    return terms if terms.immediate else replace(terms, sliding=Sliding.FOLLOWS)


def _check_discretion(terms: Terms) -> None:
    plain = not (terms.post_only or terms.market or terms.cross or terms.iso)
    text = "discretion does not go with a market, post-only, cross or sweep order"
    _require(plain, Category.INSTRUCTIONS, text)
    peg = None if terms.discretion is None else terms.discretion.peg
    if peg is not None:
        text = "discretion follows the primary, the market or, with no offset, the midpoint"
        offset_midpoint = peg.kind is PegKind.MIDPOINT and peg.offset
        _require(not (peg.kind is PegKind.MARKET_MAKER or offset_midpoint), Category.PEG, text)


def _require(condition: object, category: Category, text: str) -> None:
    if not condition:
        raise Refused(category, Why("invalid request", "{}", text))
