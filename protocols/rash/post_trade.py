"""RASH's Broken Trade. Its orders are kept as OUCH 4.2's are."""

from venuesim.engine.notices import Busted
from venuesim.protocols.codec.layout import encode
from venuesim.protocols.exchange.post_trade import BUST_REASONS, Activity
from venuesim.protocols.ouch.post_trade import OuchPostTrade
from venuesim.protocols.rash import messages as rash


class RashPostTrade(OuchPostTrade):
    def send_bust(self, bust: Busted, fill: Activity) -> None:
        token, reason = self.names(fill.particulars).client_id, BUST_REASONS[bust.reason]
        broken = rash.BrokenTrade(timestamp=bust.time, token=token, match=bust.match, reason=reason)
        self.soup.send(encode(broken))
