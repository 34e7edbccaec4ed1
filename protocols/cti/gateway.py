"""A CTI port. Its stream holds records, which are spelled for a reader or for a replay."""

from __future__ import annotations

from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.notices import (
    DayReached,
    Halted,
    Milestone,
    Notice,
    Resumed,
    StrategyDefined,
)
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message, encode
from venuesim.protocols.codec.options_codes import (
    SYSTEM_EVENTS,
    SystemEventCode,
    TradingState,
    trading_state,
)
from venuesim.protocols.cti import messages as cti
from venuesim.protocols.cti import reference, trades
from venuesim.protocols.declaration import Exchange
from venuesim.protocols.exchange.activity import Copy
from venuesim.protocols.exchange.gateway import Gateway, Port
from venuesim.protocols.exchange.post_trade import BUSTED, activity
from venuesim.protocols.exchange.records import Records, SpelledStream, record_of
from venuesim.protocols.soup.session import SoupSession, sequenced

# The port's own kinds of record. The others are an `Activity`.
_SYSTEM_EVENT: Final = -1
_DIRECTORY: Final = -2
_TRADING_ACTION: Final = -3


class CtiGateway(Gateway[bytes]):
    def __init__(self, exchange: Exchange, port: Port) -> None:
        context = exchange.context
        self._records = Records(context.store)
        self._stream = SpelledStream(context.store, self._records, self._spell)
        session = SoupSession(
            context, port.name, exchange.session_name, self._stream, port.idle_limit
        )
        super().__init__(exchange.publisher, port, session)
        self._activity = exchange.publisher.activity
        self._copy = Copy(self._records, session, self._deliver, self._activity.due)
        self._activity.subscribe(port.name, self._copy, port.watched, port.kinds)
        self._keep(_SYSTEM_EVENT, self.engine.now, 0, SystemEventCode.FIRST_MESSAGE)
        self._list(self.engine.now, list(self.engine.listings.options.values()))

    def before_login(self) -> None:
        self._stream.catch_up()

    def handle(self, message: bytes) -> None:
        raise ProtocolError("CTI takes no requests")

    def on_notice(self, notice: Notice) -> None:
        time = notice.time
        if isinstance(notice, DayReached):
            for code in SYSTEM_EVENTS[notice.milestone]:
                self._keep(_SYSTEM_EVENT, time, 0, code)
            if notice.milestone is Milestone.START:
                self._announce(time, list(self.engine.listings.options.values()), None)
        elif isinstance(notice, StrategyDefined):
            self._list(time, [notice.book])
            self._announce(time, [notice.book], None)
        elif isinstance(notice, Halted | Resumed) and not notice.underlying.is_stock:
            books = notice.underlying.books + notice.underlying.strategies
            self._announce(time, books, trading_state(notice))

    def _list(self, time: int, books: list[Book]) -> None:
        if "directory" in self.port.kinds:
            for book in books:
                self._keep(_DIRECTORY, time, book.instrument.id)

    def _announce(self, time: int, books: list[Book], state: TradingState | None) -> None:
        """With no `state`, each book's own."""
        if "trading_action" in self.port.kinds:
            for book in books:
                own = TradingState.HALTED if book.underlying.halted else TradingState.TRADING
                self._keep(_TRADING_ACTION, time, book.instrument.id, state or own)

    def _keep(self, kind: int, time: int, instrument: int, code: str = "") -> None:
        self._copy.add(record_of([kind, time, instrument], code.encode()))

    def _deliver(self) -> None:
        for number in range(self._stream.catch_up(), self._stream.next):
            self.session.outbox.write(self._spell(number))

    def _spell(self, number: int) -> bytes:
        return sequenced(encode(self._message(number)))

    def _message(self, number: int) -> Message:
        record, books = self._records.at(number), self.engine.listings.options
        (kind, time, id), code = record[0][:3], record[1]
        if kind == _SYSTEM_EVENT:
            return cti.SystemEvent(**reference.stamp(time), event=code.decode())
        if kind == _DIRECTORY:
            return reference.directory(time, books[id].instrument)
        if kind == _TRADING_ACTION:
            return reference.trading_action(time, books[id].instrument, code.decode())
        side = activity(record)
        series = books[side.instrument].instrument
        if kind == BUSTED:
            return trades.cancel_trade(side, series)
        source = self._activity.sources[side.trader]
        return trades.trade(side, self._activity.contra(side), source, series)
