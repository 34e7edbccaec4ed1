"""What is kept of an OTTO order, and the Trade Details that tell of a bust."""

from __future__ import annotations

from typing import Any

from librt.strings import BytesWriter

from venuesim.engine.events import Executed
from venuesim.engine.notices import Busted
from venuesim.engine.orders import Order
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import answer
from venuesim.protocols.codec.liquidity import side_match_id
from venuesim.protocols.codec.options_codes import SIDE_CODES
from venuesim.protocols.exchange.post_trade import (
    Activity,
    Details,
    Names,
    PostTrade,
    details_of,
    names_in,
    plain_details,
)
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto.codes import ExecType
from venuesim.protocols.otto.gateway import OttoGateway
from venuesim.protocols.otto.instructions import Instructions


class OttoPostTrade(PostTrade):
    def __init__(self, gateway: OttoGateway) -> None:
        super().__init__()
        self._gateway = gateway

    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        id: Any = order.client_id
        out.write(self.note(order.ticket, order, -1))
        out.write(id)

    def details(self, order: Order, leg: int) -> Details:
        given: Instructions = order.ticket
        echoed = answer(given.request, otto.TradeDetails)
        return plain_details(order)._replace(
            capacity=echoed.capacity,
            origin="Z" if order.book.legs else "T",
            account=echoed.cust_acct,
            opens=given.opens,
            cmta=echoed.cmta,
            give_up=echoed.occ_account,
            clearing_account=echoed.clearing_account,
            own=(echoed.firm, echoed.stock_leg_mpid),
        )

    def names(self, particulars: bytes) -> Names:
        return Names(names_in(particulars).decode("latin-1").rstrip(" "))

    def send_bust(self, bust: Busted, fill: Activity) -> None:
        details, is_leg, leg = details_of(fill.particulars), fill.leg >= 0, max(fill.leg, 0)
        firm, stock_leg_mpid = details.own
        busted = otto.TradeDetails(
            timestamp=bust.time,
            firm=firm,
            product_id=bust.book.underlying.id,
            exec_type=ExecType.LEG if is_leg else ExecType.SIMPLE,
            instrument=fill.strategy or fill.instrument,
            leg_instrument=fill.instrument if is_leg else 0,
            leg_id=leg,
            trans_type="B",
            event_source="B",
            order_id=fill.order_id,
            cl_ord_id=self.names(fill.particulars).client_id,
            cross_id=fill.cross_id,
            match_id=side_match_id(fill.match, fill.side),
            ref_match_id=0,
            side=SIDE_CODES[fill.side],
            price=dollars(fill.price),
            quantity=fill.quantity,
            liquidity=fill.liquidity,
            cmta=details.cmta,
            clearing_account=details.clearing_account,
            occ_account=details.give_up,
            cust_acct=details.account,
            stock_venue="X",
            stock_leg_mpid=stock_leg_mpid,
            capacity=details.capacity,
            open_close="O" if (details.opens or 0) >> leg & 1 else "C",
        )
        self._gateway.send_details(busted)
