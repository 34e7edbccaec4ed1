"""SQF quote blocks, from bytes to the engine and back. A hot path, so it builds no records."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from librt.strings import BytesWriter

from venuesim.engine.engine import Engine
from venuesim.engine.members import Trader
from venuesim.engine.notices import Rejected
from venuesim.engine.orders import Quote
from venuesim.engine.reasons import Why
from venuesim.protocols.codec.layout import layout
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.sqf.codes import MAX_QUOTES, Status, status_for
from venuesim.protocols.sqf.wire import (
    DetailedQuoteStatusPacker,
    QuoteStatusPacker,
    read_long_quote_entry,
    read_quote_entry,
)

_BLOCK: Final = layout(sqf.QuoteBlock).head
# The type, the badge and the message id.
_NAMED_BY: Final = 14
_REPLY: Final = layout(sqf.QuoteReply).head.pack
_STATUS: Final = layout(sqf.QuoteStatus).head.pack
_DETAILED_STATUS: Final = layout(sqf.DetailedQuoteStatus).head.pack
_ACCEPTANCE: Final = QuoteStatusPacker(_STATUS(b" ", 0))
_DETAILED_ACCEPTANCE: Final = DetailedQuoteStatusPacker(_DETAILED_STATUS(b" ", 0, 0, 0))
_SHORT: Final = layout(sqf.QuoteEntry).head
_SHORT_SIZE: Final[int] = _SHORT.size
_LONG: Final = layout(sqf.LongQuoteEntry).head
_COMPLEX: Final = layout(sqf.ComplexQuoteEntry).head

# A lower-case second letter asks for the detailed reply.
ENTRY_FORMS: Final = {
    b"QA": _SHORT,
    b"Qa": _SHORT,
    b"QM": _LONG,
    b"Qm": _LONG,
    b"QD": _COMPLEX,
    b"Qd": _COMPLEX,
}


class QuoteBlocks:
    def __init__(
        self, engine: Engine, traders: list[Trader], malformed: Callable[[str], None]
    ) -> None:
        self._malformed = malformed
        self._engine = engine
        self._first = traders[0]
        self._traders = {each.badge.id.encode().ljust(4): each for each in traders if each.badge}

    def handle(self, block: bytes) -> bytes:
        """Run each quote as a command of its own, purges included, and give the block's reply."""
        if len(block) < _BLOCK.size:
            # Its badge and id still name the rejection, which a count of zero ensures.
            block = block[:_NAMED_BY].ljust(_NAMED_BY).ljust(_BLOCK.size, b"\0")
        code: bytes
        count: int
        code, badge, message_id, sent, count = _BLOCK.unpack_from(block)
        form, detailed = ENTRY_FORMS[code], code[1:].islower()
        trader = self._traders.get(badge)
        body = block[_BLOCK.size :]
        status, valid, entries = b" ", 0, BytesWriter()
        if not 0 < count <= MAX_QUOTES or len(body) != count * form.size:
            problem = f"{count} quotes in {len(body)} bytes; a block holds 1 to {MAX_QUOTES}"
            status = self._refuse(Status.BAD_FORMAT, "{}", problem)
            self._malformed(problem)
            count = 0
        elif trader is None:
            name = badge.decode("latin-1")
            status = self._refuse(Status.BAD_BADGE, "{!r} is not this port's badge", name)
            entries.write(_refusal(status, detailed) * count)
        elif form is _COMPLEX:
            status = self._refuse(Status.NOT_PERMITTED, "complex quotes are not supported")
            entries.write(_refusal(status, detailed) * count)
        else:
            size: int = form.size
            for at in range(count):
                outcome = self._quote(trader, body[at * size : (at + 1) * size], message_id)
                _write_outcome(entries, outcome, detailed)
                valid += isinstance(outcome, Quote)
        head: bytes = _REPLY(
            b"Qs" if detailed else b"QS", badge, message_id, sent, status, count, valid
        )
        return head + entries.getvalue()

    def _quote(self, trader: Trader, entry: bytes, id: bytes) -> Quote | bytes:
        """The quote as accepted, or why it was not. `id` is the block's, unless it has its own."""
        if len(entry) == _SHORT_SIZE:
            series, bid, bid_size, ask, ask_size, reentry = read_quote_entry(entry)
        else:
            id, series, bid, bid_size, ask, ask_size, reentry = read_long_quote_entry(entry)
        engine = self._engine
        book = engine.listings.options.get(series)
        if book is None or book.legs:
            return self._refuse(Status.BAD_INSTRUMENT, "no series has id {}", series)
        if reentry != b"N" and reentry != b"R":
            return self._refuse(Status.BAD_ATTRIBUTE, "the re-entry indicator is N or R")
        quote = Quote(trader, book, bid, bid_size, ask, ask_size)
        quote.reenter = reentry == b"R"
        quote.request_id = id
        rejection = engine.quote(quote)
        engine.settle()
        return quote if rejection is None else status_for(rejection.category).encode()

    def _refuse(self, status: Status, template: str, *figures: object) -> bytes:
        self._engine.floor.notify(Rejected(self._first, Why("invalid request", template, *figures)))
        return status.encode()


def _write_outcome(out: BytesWriter, outcome: Quote | bytes, detailed: bool) -> None:
    if not isinstance(outcome, Quote):
        out.write(_refusal(outcome, detailed))
    elif detailed:
        _DETAILED_ACCEPTANCE.write(out, outcome.sequence, outcome.bid_id, outcome.ask_id)
    else:
        _ACCEPTANCE.write(out, outcome.sequence)


def _refusal(status: bytes, detailed: bool) -> bytes:
    entry: bytes = _DETAILED_STATUS(status, 0, 0, 0) if detailed else _STATUS(status, 0)
    return entry
