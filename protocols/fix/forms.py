"""Which tags each type of request has, and the checks that come before its meaning is read."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Final, NamedTuple

from venuesim.protocols.exchange.gateway import Invalid, Port
from venuesim.protocols.fix.formats import check_own_values, check_values
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.shapes import shape_of
from venuesim.protocols.fix.tags import (
    HEADER,
    ON_ORDERS,
    TRAILER,
    BusinessRejectReason,
    RejectReason,
    Tag,
    label,
)
from venuesim.protocols.fix.validation import Malformed, stray_tag

# Engines add these as a matter of course, so any request may have them.
_HARMLESS: Final[frozenset[int]] = frozenset(
    {
        *(Tag.HANDL_INST, Tag.ORDER_ID, Tag.TRANSACT_TIME, Tag.SECURITY_EXCHANGE),
        *(Tag.TEXT, Tag.ENCODED_TEXT_LEN, Tag.ENCODED_TEXT),
        *HEADER,
        *TRAILER,
    }
)
# All else that FIX 4.2 or a dialect lets an order say. To ignore one would change the order.
_INSTRUCTIONS: Final = frozenset(
    {
        *(1, 12, 13, 15, 18, 22, 23, 38, 40, 44, 47, 48, 54, 55, 59, 63, 64, 65, 66, 76, 77, 78),
        *(79, 80, 81, 99, 100, 106, 107, 109, 110, 111, 114, 117, 120, 121, 126, 140, 152, 167),
        *(168, 192, 193, 200, 201, 202, 203, 204, 205, 206, 210, 211, 223, 231, 336, 348, 349),
        *(350, 351, 376, 377, 386, 388, 389, 427, 432, 439, 440, 541, 847, 1083, 1092, 8020),
        *(566, 9043, 9044, 9076, 9140, 9202, 9203, 9204, 9210, 9211, 9355, 9370, 9373, 9379),
        *(9380, 9391, 9392, 9395, 9396, 9564, 9624, 20006, 20107, 21002),
    }
)


class Form(NamedTuple):
    """The tags that one type of request must have, and the others that are read."""

    required: tuple[Tag, ...]
    optional: Collection[int] = ()


class Forms:
    """One port's forms, by MsgType."""

    def __init__(
        self,
        forms: dict[str, Form],
        port: Port,
        deliver_to: str | None,
        missing: Callable[[Tag], Exception],
    ) -> None:
        """`deliver_to` is what DeliverToCompID may say, or None if it may say anything."""
        self._forms = forms
        self._port = port
        self._deliver_to = deliver_to
        self._missing = missing

    def check(self, message: FixMessage) -> None:
        shape = shape_of(message)
        if shape is not None and shape.is_understood:
            check_own_values(message)
            return
        self._check_whole(message)
        if shape is not None:
            shape.is_understood = True

    def unread(self, message: FixMessage) -> list[int]:
        required, optional = self._forms[message.type]
        return [
            tag
            for tag, _ in message.fields
            if not (tag in _HARMLESS or tag in required or tag in optional)
        ]

    def _check_whole(self, message: FixMessage) -> None:
        form = self._forms.get(message.type)
        if form is None:
            text = f"MsgType {message.type} is not supported on this port"
            raise Invalid(BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE, text)
        behalf = message.get(Tag.ON_BEHALF_OF_COMP_ID) or self._port.firm.id
        if not self._port.is_own_firm(behalf):
            raise _third_party(Tag.ON_BEHALF_OF_COMP_ID)
        if self._deliver_to and message.get(Tag.DELIVER_TO_COMP_ID) not in (None, self._deliver_to):
            raise _third_party(Tag.DELIVER_TO_COMP_ID)
        for number in self.unread(message):
            if number not in _INSTRUCTIONS or message.type not in ON_ORDERS:
                raise stray_tag(number, message.type)
        for tag in form.required:
            if message.get(tag) is None:
                raise self._missing(tag)
        check_values(message)


def carry_over(message: FixMessage, before: FixMessage, tags: Collection[int]) -> FixMessage:
    kept = [(tag, text) for tag, text in before.fields if tag in tags and message.get(tag) is None]
    return FixMessage(message.type, message.fields + kept)


def _third_party(tag: Tag) -> Malformed:
    text = f"CompID problem: {label(tag)} names a third party"
    return Malformed(RejectReason.COMP_ID_PROBLEM, tag, text)
