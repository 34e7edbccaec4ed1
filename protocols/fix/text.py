"""FIX messages as text. A field goes by its tag's name or number, and a code by either too."""

from __future__ import annotations

from enum import Enum
from typing import Final

from venuesim.engine.instruments import Catalog
from venuesim.engine.units import InputError, format_fixed, parse_fixed
from venuesim.protocols.codec.kinds import parse_code, show_code
from venuesim.protocols.codec.liquidity import Liquidity, LiquidityFlag
from venuesim.protocols.codec.text import TAGS_USAGE, Fields, TextForm, look_up, naming
from venuesim.protocols.fix import codes
from venuesim.protocols.fix.codes import KillStatus, PurgeOutcome, Restatement, Status
from venuesim.protocols.fix.fields import DECIMAL
from venuesim.protocols.fix.message import Field, FixMessage, parse_number
from venuesim.protocols.fix.series import LEG_TAGS
from venuesim.protocols.fix.tags import (
    GAP_FILLED,
    HEADER,
    BusinessRejectReason,
    MsgType,
    RejectReason,
    Tag,
)

_TAGS: Final = {tag.name.lower(): int(tag) for tag in Tag}
_NAMES: Final = {tag: name for name, tag in _TAGS.items()}
_TYPE_NAMES: Final = {type.value: type.name.lower() for type in MsgType}
_REPLIES: Final = {
    type.name.lower(): type
    for type in (
        *(MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT, MsgType.PURGE_RESPONSE),
        *(MsgType.KILL_SWITCH_RESPONSE, MsgType.KILL_SWITCH_NOTICE),
        *(MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.SYSTEM_EVENT),
    )
}
_REQUESTS: Final = {
    type.name.lower(): type
    for type in MsgType
    if type not in GAP_FILLED and type not in _REPLIES.values()
}
# The firm is the one header field that is the order's business and not the session's.
_UNSHOWN: Final = HEADER - {Tag.SENDER_SUB_ID}

_QUIET: Final = (Restatement.REPRICED, Restatement.CHANGED)

# Each with the decimal places that it is always shown with.
_PRICES: Final[dict[int, int]] = {
    **dict.fromkeys((Tag.PRICE, Tag.STOP_PX, Tag.LAST_PX, Tag.AVG_PX), 2),
    **dict.fromkeys((Tag.STRIKE_PRICE, Tag.LEG_STRIKE_PRICE), 0),
}
_CODES: Final[dict[int, type[Enum]]] = {
    Tag.SIDE: codes.FixSide,
    Tag.ORD_TYPE: codes.OrdType,
    Tag.EXEC_INST: codes.ExecInst,
    Tag.EXEC_TYPE: Status,
    Tag.ORD_STATUS: Status,
    Tag.EXEC_RESTATEMENT_REASON: Restatement,
    Tag.ORD_REJ_REASON: codes.OrdRejReason,
    Tag.CXL_REJ_REASON: codes.CxlRejReason,
    Tag.CXL_REJ_RESPONSE_TO: codes.ResponseTo,
    Tag.SESSION_REJECT_REASON: RejectReason,
    Tag.BUSINESS_REJECT_REASON: BusinessRejectReason,
    Tag.PUT_OR_CALL: codes.PutOrCall,
    Tag.OPEN_CLOSE: codes.OpenClose,
    Tag.CUSTOMER_OR_FIRM: codes.CustomerOrFirm,
    Tag.DISPLAY_WHEN: codes.DisplayWhen,
    Tag.PRICE_PROTECTION_SCOPE: codes.PriceScope,
    Tag.LEG_SIDE: codes.FixSide,
    Tag.LEG_CFI_CODE: codes.LegKind,
    Tag.LEG_POSITION_EFFECT: codes.OpenClose,
    Tag.MULTI_LEG_REPORTING_TYPE: codes.ReportOn,
    Tag.LIQUIDITY_INDICATOR: Liquidity,
    Tag.LIST_UPDATE_ACTION: codes.KillAction,
    Tag.ENTITLEMENT_REQUEST_STATUS: KillStatus,
    Tag.ENTITLEMENT_STATUS: KillStatus,
    Tag.PARTY_DETAIL_ROLE: codes.PartyRole,
    Tag.DISPLAY_INST: codes.Display,
    Tag.CROSS_TRADE_FLAG: codes.CrossFlag,
    Tag.LIQUIDITY_FLAG: LiquidityFlag,
    Tag.TRAD_SES_STATUS: codes.SessionStatus,
    Tag.PURGE_ACTION: codes.PurgeAction,
    Tag.PURGE_OUTCOME: PurgeOutcome,
}


class FixTextForm(TextForm[FixMessage]):
    def __init__(self, catalog: Catalog, lives: type[Enum]) -> None:
        """`lives` are the dialect's codes for TimeInForce."""
        super().__init__(catalog)
        self._codes = {**_CODES, Tag.TIME_IN_FORCE: lives}

    def show(self, message: FixMessage) -> tuple[str, Fields]:
        shown: dict[str, list[str]] = {}
        for tag, value in message.fields:
            if tag not in _UNSHOWN:
                shown.setdefault(_name(tag), []).append(self._show(tag, value))
        name = _TYPE_NAMES.get(message.type, message.type)
        return name, {field: ",".join(values) for field, values in shown.items()}

    def standardize(self, name: str, fields: Fields, request: bool = False) -> Fields:
        look_up("request" if request else "reply", name, _REQUESTS if request else _REPLIES)
        return {
            _name(tag): ",".join(self._show(tag, value) for value in values)
            for tag, values in self._parse(fields).items()
        }

    def build(self, name: str, fields: Fields) -> FixMessage:
        """A field with no value is left out. The legs are counted, unless `no_legs` is given."""
        type = look_up("request", name, _REQUESTS)
        given = {tag: values for tag, values in self._parse(fields).items() if values != [""]}
        legs = {tag: given.pop(tag) for tag in LEG_TAGS if tag in given}
        if len({len(column) for column in legs.values()}) > 1:
            raise InputError(f"{', '.join(map(_name, legs))} must each list one value for each leg")
        rows = list(zip(*legs.values(), strict=True))
        if rows:
            given[Tag.NO_LEGS] = given.pop(Tag.NO_LEGS, [str(len(rows))])
        built: list[Field] = [(tag, values[0]) for tag, values in given.items()]
        built += [(tag, text) for row in rows for tag, text in zip(legs, row, strict=True) if text]
        return FixMessage(type, built)

    def from_tags(self, words: list[str]) -> FixMessage:
        fields = []
        for word in words:
            tag, equals, value = word.partition("=")
            if not equals or (number := parse_number(tag)) is None:
                raise InputError(f"expected TAG=VALUE with a number for the tag, not {word!r}")
            fields.append((number, value))
        if not fields or fields[0][0] != Tag.MSG_TYPE:
            raise InputError(f"write it as: {TAGS_USAGE}")
        return FixMessage(fields[0][1], fields[1:])

    def request_names(self) -> list[str]:
        return list(_REQUESTS)

    def matters(self, message: FixMessage) -> bool:
        if message.type == MsgType.KILL_SWITCH_RESPONSE:
            return message.get(Tag.ENTITLEMENT_REQUEST_STATUS) == KillStatus.REJECTED
        if message.type == MsgType.PURGE_RESPONSE:
            return message.get(Tag.PURGE_OUTCOME) == PurgeOutcome.REFUSED
        return (
            message.type != MsgType.SYSTEM_EVENT
            and message.get(Tag.EXEC_TYPE) not in (Status.NEW, Status.REPLACED)
            and message.get(Tag.EXEC_RESTATEMENT_REASON) not in _QUIET
        )

    def _show(self, tag: int, value: str) -> str:
        if tag in _PRICES and DECIMAL.fullmatch(value):
            return format_fixed(parse_fixed(value, 18, "price"), 18, _PRICES[tag])
        if tag not in self._codes:
            return value
        known = {str(code.value): code.value for code in self._codes[tag]}
        return " ".join(show_code(self._codes[tag], known.get(v, v)) for v in value.split(" "))

    def _parse(self, fields: Fields) -> dict[int, list[str]]:
        """Each tag's values as they are on the wire."""
        parsed = {}
        for field, text in fields.items():
            tag = parse_number(field) or look_up("FIX field", field, _TAGS)
            with naming(field):
                parts = text.split(",") if tag in LEG_TAGS else [text]
                parsed[tag] = [self._on_wire(tag, part) for part in parts]
        return parsed

    def _on_wire(self, tag: int, text: str) -> str:
        if tag not in self._codes or (tag == Tag.TIME_IN_FORCE and text.isdecimal()):
            return text
        known = [str(code.value) for code in self._codes[tag]]
        return " ".join(
            v if v in known else parse_code(self._codes[tag], v) for v in text.split(" ")
        )


def _name(tag: int) -> str:
    return _NAMES.get(tag, str(tag))
