"""Logging in with a sequence number that the stream has not reached."""

from venuesim.conduct.rule import Rule
from venuesim.engine.notices import Connected


class SequencePastEnd(Rule):
    name = "sequence-past-end"
    harm = (
        "Its count of messages is too high, so the next time that some are waiting for it, it "
        "will skip them, fills included. The exchange may also refuse such a login."
    )
    remedy = (
        "Start from the number in Login Accepted, and count only sequenced packets: not "
        "heartbeats, and not unsequenced replies. A new session starts again from 1."
    )

    def see(self, happened: object) -> None:
        if isinstance(happened, Connected):
            asked, granted = happened.resumption.asked or 0, happened.resumption.granted
            if asked > granted:
                template = "asked for message {}, and the next is only {}"
                self.report(self.port.login(), template, asked, granted)
