"""What the titles over a list of instruments mean."""

from __future__ import annotations

import re
from difflib import get_close_matches

from venuesim.engine.units import InputError

CLASS_COLUMNS = ("underlying_price", "increments", "allocation", "flow")
SERIES_COLUMNS = ("expiry", "strike", "type", "id", "previous_close", "multiplier")
STOCK_COLUMNS = ("previous_close", "tier", "flow")


def _titles(**spellings: str) -> dict[str, str]:
    return {title: column for column, titles in spellings.items() for title in titles.split()}


_OWN = {name: name for name in ("symbol", *CLASS_COLUMNS, *SERIES_COLUMNS, *STOCK_COLUMNS)}
_OWN |= _titles(
    symbol="underlying root ticker",
    expiry="expiration expiration_date expiry_date",
    type="option_type right call_put put_call",
    strike="strike_price",
    id="instrument_id",
)
# A title counts only where none of an earlier rank gives its column, so `Close` beside
# `Prev Close` is passed over.
RANKS = (
    _OWN,
    _titles(
        symbol="sym underlying_symbol ticker_symbol stock_symbol option_symbol osi osi_symbol",
        expiry="exp exp_date expdate expires expirationdate expirydate maturity maturity_date",
        type="c_p p_c cp callput putcall optiontype opt_type call_or_put put_or_call",
        strike="strikeprice strike_px strk exercise_price",
        previous_close="prev_close prevclose previousclose prior_close prev_cls prev_day_close "
        "previous_day_close previous_closing_price prev_close_price previous_close_price",
        multiplier="mult contract_multiplier option_multiplier contract_size shares_per_contract",
    ),
    _titles(previous_close="close close_price closing_price last_close"),
)


def is_header(titles: list[str], rank: dict[str, str]) -> bool:
    return any(rank.get(_fold(title)) == "symbol" for title in titles)


def name_columns(titles: list[str]) -> list[str | None]:
    """Columns that are not ours, such as a chain's bids and offers, are None."""
    folded = [_fold(title) for title in titles]
    columns: list[str | None] = [None] * len(titles)
    for rank in RANKS:
        taken = set(columns)
        for index, title in enumerate(folded):
            if title in rank and rank[title] not in taken:
                if rank[title] in columns:
                    both = f"{titles[columns.index(rank[title])]} and {titles[index]}"
                    raise InputError(f"more than one column gives the {rank[title]}: {both}")
                columns[index] = rank[title]
    if "previous_close" in folded and not {"expiry", "strike"} <= set(columns):
        # In a list of stocks, a title such as `Exp` means something else.
        columns = [
            column if word in _OWN or column not in ("expiry", "strike", "type") else None
            for word, column in zip(folded, columns, strict=True)
        ]
    for title, word in zip(titles, folded, strict=True):
        if not any(word in rank for rank in RANKS):
            near = get_close_matches(word, _OWN, n=1, cutoff=0.75)
            # "bid" is as near to "id" as any slip of the hand.
            if near and len(near[0]) > 2 and _OWN[near[0]] not in columns:
                raise InputError(f"unknown column {title}; did you mean {near[0]}?")
    return columns


def _fold(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", title.lower()).strip("_")
