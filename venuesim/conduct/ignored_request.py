"""Leaving one of FIX's two session requests unanswered."""

from typing import ClassVar

from venuesim.conduct.rule import Rule
from venuesim.protocols.exchange.observations import AnswerOwed, ResendRequested, TestRequested


class IgnoredRequest(Rule):
    request: ClassVar[type[AnswerOwed]]

    def see(self, happened: object) -> None:
        port = self.port
        if isinstance(happened, self.request) and not (port.delay or port.split):
            ended, evidence, limit = port.connection(), port.reply(), port.limits.answer
            port.expect(
                limit,
                lambda: happened.given() or ended() or port.delay != 0,
                lambda: self.report(evidence, "no answer within {:duration}", limit),
            )


class IgnoredResendRequest(IgnoredRequest):
    name = "ignored-resend-request"
    request = ResendRequested
    harm = (
        "The exchange holds back everything that follows a gap until it is filled, so none of "
        "the client's later orders or cancels is carried out."
    )
    remedy = "Send the messages again as possible duplicates, or skip them with a gap fill."


class IgnoredTestRequest(IgnoredRequest):
    name = "ignored-test-request"
    request = TestRequested
    harm = "The exchange takes the session for dead, and logs it out."
    remedy = "Answer at once with a Heartbeat that quotes the TestReqID (112)."
