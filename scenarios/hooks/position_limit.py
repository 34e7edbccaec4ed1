"""No firm may be more than `shares` long or short in one instrument."""

from collections import defaultdict

from venuesim.hooks import (
    Book,
    Busted,
    Category,
    Executed,
    Hook,
    Kill,
    Notice,
    Order,
    Rejection,
    Why,
)


class PositionLimit(Hook):
    def __init__(self, shares: int) -> None:
        self.limit = shares
        self.positions: dict[tuple[str, Book], int] = defaultdict(int)

    def before_order(self, order: Order) -> Rejection | None:
        held, more = self.positions[order.trader.firm.id, order.book], order.side * order.open
        if order.side * (held + more) <= self.limit:
            return None
        why = Why("position limit", "{} {:+} = {}, limit {}", held, more, held + more, self.limit)
        return Rejection(Category.MAX_SIZE, why)

    def after_fills(self, fills: list[Executed]) -> None:
        for fill in fills:
            firm = fill.order.trader.firm.id
            self.positions[firm, fill.book] += fill.side * fill.quantity
            if fill.side * (held := self.positions[firm, fill.book]) > self.limit:
                why = Why("position limit", "{} holds {}, limit {}", firm, held, self.limit)
                self.engine.execute(Kill(firm), why=why)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Busted):
            for party in notice.parties:
                self.positions[party.trader.firm.id, notice.book] -= party.side * notice.quantity
