"""The SQF gateway. A request's reply goes first, and the notifications that it causes after."""

from __future__ import annotations

from typing import Any, Final

from venuesim.engine import commands
from venuesim.engine.blocks import refuse_if_blocked
from venuesim.engine.events import OrderEvent
from venuesim.engine.instruments import Leg
from venuesim.engine.members import Origin, Trader
from venuesim.engine.notices import Notice
from venuesim.engine.orders import SWEEP, Order
from venuesim.engine.reasons import Refused
from venuesim.engine.units import MILLISECOND, Duration
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.kinds import engine_price
from venuesim.protocols.codec.layout import Message, answer, encode
from venuesim.protocols.codec.options_codes import SIDES
from venuesim.protocols.exchange.gateway import (
    Gateway,
    Invalid,
    Port,
    Publisher,
    read_subscription,
    require,
)
from venuesim.protocols.soup.session import SoupSession
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.sqf import reference
from venuesim.protocols.sqf.codes import OFF, SUBSCRIPTIONS, Status, status_for
from venuesim.protocols.sqf.notifications import Notifier
from venuesim.protocols.sqf.quotes import ENTRY_FORMS, QuoteBlocks

_REPLIES: Final[dict[type[Message], type[Message]]] = {
    sqf.Subscribe: sqf.SubscribeReply,
    sqf.DefineStrategy: sqf.StrategyReply,
    sqf.SetParameters: sqf.ParametersReply,
    sqf.SetRapidFire: sqf.RapidFireReply,
    sqf.SetContractLimit: sqf.ContractLimitReply,
    sqf.PurgeRequest: sqf.PurgeReply,
    sqf.ReentryRequest: sqf.ReentryReply,
    sqf.ReplenishRequest: sqf.ReplenishReply,
    sqf.Sweep: sqf.SweepRejected,
    sqf.ComplexSweep: sqf.ComplexSweepRejected,
}


class SqfGateway(Gateway[bytes]):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        self._soup = session
        self._traders = {each.badge.id: each for each in port.traders if each.badge}
        self._quotes = QuoteBlocks(self.engine, port.traders, self.note_malformed)
        self._notifier = Notifier(self.engine, session, port.traders)

    def on_login(self) -> None:
        self._notifier.standing_purges()

    def on_order(self, event: OrderEvent) -> None:
        # A badge's notifications go to all its SQF ports, whichever of them sent the quote.
        badge = event.order.trader.badge
        for trader in badge.traders if badge else []:
            gateway = self.publisher.gateway_of(trader)
            if isinstance(gateway, SqfGateway):
                gateway._notifier.on_order(event)

    def on_disconnect(self) -> None:
        self._notifier.subscription = SUBSCRIPTIONS

    def on_notice(self, notice: Notice) -> None:
        self._notifier.on_notice(notice)

    def handle(self, message: bytes) -> None:
        if message[:2] in ENTRY_FORMS:
            self._soup.send_unsequenced(self._quotes.handle(message))
            return
        shape = sqf.REQUESTS.find(message)
        try:
            request: Any = shape.decode(message)
        except ProtocolError as error:
            self._refuse(shape.salvage(message), Invalid(Status.BAD_FORMAT, str(error)))
            self.note_malformed(str(error))
            return
        try:
            if request.badge not in self._traders:
                raise Invalid(Status.BAD_BADGE, f"{request.badge!r} is not this port's badge")
            self._carry_out(request, self._traders[request.badge])
        except Invalid as invalid:
            self._refuse(request, invalid)
        except Refused as refused:
            self.note_refusal(refused.rejection.why)
            status = status_for(refused.rejection.category)
            self._reply(request, status, **self._contract_counter(request))

    def _refuse(self, request: Message, invalid: Invalid) -> None:
        self.note_refusal(invalid.why)
        self._reply(request, invalid.code)

    def _carry_out(self, request: Message, trader: Trader) -> None:
        if isinstance(request, sqf.Sweep):
            self._sweep(request, trader)
        elif isinstance(request, sqf.ComplexSweep):
            raise Invalid(Status.NOT_PERMITTED, "complex sweeps are not supported")
        elif isinstance(request, sqf.DefineStrategy):
            self._define(request, trader)
        elif isinstance(request, sqf.Subscribe):
            letters = read_subscription(request.subscription, SUBSCRIPTIONS, Status.BAD_ATTRIBUTE)
            self._notifier.subscription = letters
            self._reply(request, Status.VALID)
        else:
            self._require_class(request)
            origin = Origin(trader, getattr(request, "message_id", b""))
            self.engine.execute(_command(request), origin)
            self._reply(request, Status.VALID, **self._outcome(request))

    def _require_class(self, request: Any) -> None:
        """Control commands take any letter case, and `*` everywhere. The wire does not."""
        symbol = request.underlying
        takes_all = isinstance(request, sqf.PurgeRequest | sqf.ReentryRequest)
        known = symbol in self.engine.listings.classes or (takes_all and symbol == "*")
        require(known, Status.BAD_INSTRUMENT, f"no option class is {symbol!r}")

    def _outcome(self, request: Message) -> dict[str, int]:
        if isinstance(request, sqf.PurgeRequest) and request.underlying != "*":
            return {"sequence": self.engine.listings.classes[request.underlying].sequence}
        return self._contract_counter(request)

    def _contract_counter(self, request: Message) -> dict[str, int]:
        """`Rg` says where the counter stands even when it refuses."""
        if not isinstance(request, sqf.ReplenishRequest):
            return {}
        badge = self.engine.badges[request.badge]
        underlying = self.engine.listings.classes[request.underlying]
        limit = badge.limits(underlying).contract_limit or 0
        # The fill that passes the highest limit also takes the counter past its four bytes.
        return {"counter": min(badge.contracts.get(underlying, 0), OFF), "limit": limit}

    def _reply(self, request: Message, status: Status, **outcome: int) -> None:
        reply = encode(answer(request, _REPLIES[type(request)], status=status, **outcome))
        if isinstance(request, sqf.Sweep | sqf.ComplexSweep):
            self._soup.send(reply)
        else:
            self._soup.send_unsequenced(reply)

    def _sweep(self, request: sqf.Sweep, trader: Trader) -> None:
        book = self.engine.listings.options.get(request.instrument)
        if book is None or book.legs:
            raise Invalid(Status.BAD_INSTRUMENT, f"no series has id {request.instrument}")
        require(request.msar_type in ("M", "A"), Status.BAD_ATTRIBUTE, "msar_type is M or A")
        if request.msar_type == "A" or request.auction_id:
            raise Invalid(Status.BAD_AUCTION, "there are no auctions")
        require(request.side in SIDES, Status.BAD_SIDE, "side is B or S")
        # The request names the side of the book that is hit, not what the firm does.
        side, price = -SIDES[request.side], engine_price(request.price) or 0
        order = Order(trader, book, side, price, request.contracts, SWEEP)
        order.ticket = request.message_id
        if rejection := self.engine.enter(order):
            self._reply(request, status_for(rejection.category))
        else:
            self._soup.send(encode(answer(request, sqf.SweepAccepted)))

    def _define(self, request: sqf.DefineStrategy, trader: Trader) -> None:
        refuse_if_blocked(trader)
        legs = tuple(self._leg(leg, request.underlying) for leg in request.legs)
        known = self.engine.listings.catalog.strategy(legs)
        self.engine.complex.define(legs)
        self._reply(request, Status.VALID)
        if known is not None:
            # The reply has no id, so the directory message is the only way to learn it.
            self._soup.send(reference.strategy_directory(self.engine.now, known))

    def _leg(self, leg: sqf.Leg, root: str) -> Leg:
        require(leg.leg_instrument, Status.NOT_PERMITTED, "stock legs are not supported")
        series = self.engine.listings.catalog.options.get(leg.leg_instrument)
        if series is None or series.root != root:
            raise Invalid(Status.BAD_INSTRUMENT, f"{leg.leg_instrument} is no series of {root!r}")
        require(leg.leg_side in SIDES, Status.BAD_SIDE, "a leg's side is B or S")
        return Leg(series, SIDES[leg.leg_side], leg.leg_ratio)


def _command(request: Message) -> commands.Command:
    if isinstance(request, sqf.PurgeRequest | sqf.ReentryRequest):
        _require_simple(request.instrument_type, "O")
        kind = commands.Purge if isinstance(request, sqf.PurgeRequest) else commands.Reenter
        return kind(request.badge, request.underlying)
    if isinstance(request, sqf.ReplenishRequest):
        return commands.Replenish(request.badge, request.underlying, request.contracts)
    if isinstance(request, sqf.SetContractLimit):
        limit = _limit(request.limit) or OFF
        return commands.SetLimits(request.badge, request.underlying, contract_limit=limit)
    if not isinstance(request, sqf.SetParameters | sqf.SetRapidFire):
        raise TypeError(f"no command for {type(request).__name__}")
    command = commands.SetLimits(
        request.badge,
        request.underlying,
        window=Duration(request.interval * MILLISECOND),
        percentage=_limit(request.percentage) or OFF,
        volume=_limit(request.volume),
    )
    if isinstance(request, sqf.SetParameters):
        _require_simple(request.instrument_type, "S")
        command.delta, command.vega = _limit(request.delta), _limit(request.vega)
    return command


def _limit(value: int) -> int | None:
    require(value, Status.BAD_ATTRIBUTE, "a limit is at least 1")
    return None if value == OFF else value


def _require_simple(instrument_type: str, simple: str) -> None:
    require(instrument_type != "C", Status.NOT_PERMITTED, "complex quotes are not supported")
    require(instrument_type == simple, Status.BAD_ATTRIBUTE, f"instrument_type is {simple} or C")
