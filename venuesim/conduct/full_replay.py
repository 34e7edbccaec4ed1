"""Asking for the whole day again on a reconnect. A client that rebuilds its state may."""

from venuesim.conduct.rule import Rule
from venuesim.engine.notices import Connected


class ReplayedFromStart(Rule):
    name = "replayed-from-start"
    is_fault = False
    harm = (
        "A client that does not first forget what it knew counts every fill again. Late in the "
        "day the replay also takes long, and nothing new arrives until it is over."
    )
    remedy = (
        "Ask for the next message that you have not processed, or rebuild everything from none."
    )

    def see(self, happened: object) -> None:
        port = self.port
        if isinstance(happened, Connected) and port.logins > 1:
            resumed = happened.resumption
            if resumed.asked == 1 and resumed.replayed and not port.protocol.FRAMER.SHOWS_GAPS:
                template = "asked for message 1 on a reconnect, and was sent {} again"
                self.report(port.login(), template, resumed.replayed)
