"""Sending bytes that are not a message of the protocol."""

from venuesim.conduct.rule import Rule
from venuesim.protocols.exchange.observations import MalformedMessage


class Malformed(Rule):
    name = "malformed-message"
    harm = (
        "What it meant to do was not done, and the exchange may drop the connection for it. If "
        "that was a cancel, the order is still live."
    )
    remedy = "Compare the message with the protocol's layout: its type, its length and its fields."

    def see(self, happened: object) -> None:
        if isinstance(happened, MalformedMessage):
            self.report(self.port.request() + self.port.reply(), "{}", happened.problem)
