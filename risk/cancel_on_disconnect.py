"""Cancel on disconnect.

When a badge's last SQF connection ends, it is purged wherever it had live quotes. That is no
trigger, and spares its OTTO orders. On an order port it is a setting.
"""

from venuesim.engine.hooks import Hook
from venuesim.engine.members import Badge
from venuesim.engine.notices import Connected, Disconnected, Notice
from venuesim.engine.reasons import CancelReason, Cause, Why


class CancelOnDisconnect(Hook):
    rule = "cancel on disconnect"

    def __init__(self, order_ports: set[str]) -> None:
        self._order_ports = order_ports
        self._online: set[str] = set()

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Connected):
            self._online.add(notice.port)
        elif isinstance(notice, Disconnected):
            self._online.discard(notice.port)
            for trader in notice.firm.traders:
                if trader.port != notice.port:
                    continue
                if trader.quotes and trader.badge is not None:
                    self._purge_if_alone(trader.badge, notice.port)
                elif trader.port in self._order_ports:
                    why = Why(self.rule, "{} disconnected", notice.port)
                    for order in trader.open_orders():
                        self.engine.cancel(order, why, CancelReason.DISCONNECTED)

    def _purge_if_alone(self, badge: Badge, port: str) -> None:
        quoting = [trader for trader in badge.traders if trader.quotes]
        if any(trader.port in self._online for trader in quoting):
            return
        live = {
            each for trader in quoting for each, quotes in trader.orders.items() if quotes.count
        }
        for underlying in sorted(live, key=lambda each: each.id):
            why = Why(self.rule, "{} was the last of {}'s SQF connections", port, badge.id)
            self.engine.blocks.purge(badge, underlying, Cause.DISCONNECT, why)
