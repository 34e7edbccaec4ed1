"""A protocol's messages as text, from their declarations: byte layouts, or FIX's tags."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from textwrap import wrap
from typing import Any

from venuesim.engine.units import snake_case
from venuesim.protocols.codec import kinds
from venuesim.protocols.codec.layout import Layout, Tail, layout
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.drop import codes as drop
from venuesim.protocols.drop.declaration import FixDrop
from venuesim.protocols.fix.declaration import FixDialect
from venuesim.protocols.fix.tags import MsgType, Tag
from venuesim.protocols.ouch.appendage import Appendage
from venuesim.protocols.soup.declaration import SoupProtocol

_WIDTH = 100
# Each kind's word, and what it means. A kind that is not here goes by its nearest base's.
_KINDS: dict[type[kinds.Kind], tuple[str, str]] = {
    kinds.Alpha: ("alpha", "ASCII text, padded on the right with spaces"),
    kinds.Opaque: ("bytes", "any bytes"),
    kinds.Reserved: ("reserved", "filler, which is ignored on receipt"),
    kinds.Uint: ("uint", "an unsigned big-endian integer"),
    kinds.Timestamp: ("time", "nanoseconds since midnight, as an unsigned big-endian integer"),
    kinds.Digits: ("numeric", "ASCII digits, padded on the left with spaces"),
    kinds.ZeroDigits: ("digits", "ASCII digits, padded on the left with zeros"),
    kinds.DigitsTimestamp: ("digits_ms", "milliseconds since midnight, as zero-padded digits"),
    kinds.DigitsPrice: ("digits4", "a price as zero-padded digits, with 4 implied decimal places"),
}
# What each tag of the drop's one message holds.
_DROP_TAGS: dict[int, str] = {
    Tag.ACCOUNT: "the order's account",
    Tag.AVG_PX: "the mean price of its fills",
    Tag.CL_ORD_ID: "its token or ClOrdID",
    Tag.CUM_QTY: "the shares filled so far",
    Tag.EXEC_ID: "on a fill, the match number",
    Tag.EXEC_INST: "f=intermarket sweep",
    Tag.EXEC_REF_ID: "on a bust, the fill's ExecID",
    Tag.EXEC_TRANS_TYPE: "0=new, 1=bust",
    drop.LAST_MKT: "LastMkt: Q on a fill that was not routed",
    Tag.LAST_PX: "the price of this fill",
    Tag.LAST_SHARES: "the size of this fill",
    Tag.ORDER_ID: "the number that the order's own port gave it",
    Tag.ORDER_QTY: "its size, with its fills",
    Tag.ORD_STATUS: "0=new, 1=partially_filled, 2=filled, 4=canceled, 5=replaced, 8=rejected",
    Tag.ORIG_CL_ORD_ID: "on a replacement, the order before",
    Tag.PRICE: "its price now",
    Tag.RULE_80A: "its capacity",
    Tag.SENDER_SUB_ID: f"always {drop.COMP_ID}",
    Tag.SIDE: "1=buy, 2=sell, 5=short, 6=short_exempt",
    Tag.SYMBOL: "the stock",
    Tag.TARGET_SUB_ID: "the first four characters of tag 11",
    Tag.TEXT: "on a rejection, OUCH 4.2's reject letter",
    Tag.TRANSACT_TIME: "when it happened",
    Tag.EXEC_BROKER: f"always {drop.COMP_ID}",
    Tag.STOP_PX: "the limit that it was sent with",
    Tag.CLIENT_ID: "its MPID",
    Tag.MIN_QTY: "its minimum quantity",
    Tag.EXPIRE_TIME: "the seconds that a timed order has to live",
    Tag.DELIVER_TO_COMP_ID: "the order's port",
    Tag.EXEC_TYPE: "as tag 39, or D=restated; absent if the order was modified or repriced",
    Tag.LEAVES_QTY: "the shares still open",
    drop.SECONDARY_EXEC_ID: "SecondaryExecID: a FIX port's own ExecID for the fill",
    Tag.DISPLAY_INST: "how it is displayed",
    Tag.LIQUIDITY_FLAG: "on a fill, OUCH's liquidity flag; on a bust, the reason",
    drop.USER_REF_NUM: "OUCH 5.0's UserRefNum",
    Tag.CUSTOMER_TYPE: "R=retail",
    drop.ORIG_USER_REF_NUM: "on a replacement, the UserRefNum before",
}
_DROP_CODES: dict[int, type[Enum]] = {
    Tag.ORD_TYPE: drop.DropOrdType,
    Tag.TIME_IN_FORCE: drop.DropLife,
    Tag.EXEC_RESTATEMENT_REASON: drop.DropRestatement,
    Tag.CROSS_TRADE_FLAG: drop.DropCross,
}
_TAG_NAMES = {int(tag): tag.name.lower() for tag in Tag}


@dataclass
class Description:
    """One message."""

    code: str
    name: str
    heading: str
    lines: list[str]
    # The meaning of each kind of field that it has.
    legend: dict[str, str]


def describe_messages(protocol: Protocol) -> list[Description]:
    """Requests, then replies. Of FIX order entry only the requests are declared."""
    if isinstance(protocol, SoupProtocol):
        return [
            *(_binary(each, "from the client") for each in protocol.requests.layouts),
            *(_binary(each, "from the venue") for each in protocol.replies.layouts),
        ]
    if isinstance(protocol, FixDialect):
        forms = protocol.gateway.FORMS.items()
        return [_tagged(MsgType(code), form.required, form.optional) for code, form in forms]
    return [_drop_report()] if isinstance(protocol, FixDrop) else []


def _drop_report() -> Description:
    holds = _DROP_TAGS | {
        tag: ", ".join(f"{code.value}={code.name.lower()}" for code in codes)
        for tag, codes in _DROP_CODES.items()
    }
    lines = [
        "One is sent for each event in the life of a stock order, with the tags that apply to it.",
        "The port takes no requests, only FIX's session messages.",
        f"{'tag':>6}  {'name':<23}  holds",
    ]
    for tag in sorted(holds):
        start = f"{int(tag):>6}  {_TAG_NAMES.get(tag, ''):<23}  "
        lines += wrap(holds[tag], _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
    code, name = MsgType.EXECUTION_REPORT.value, MsgType.EXECUTION_REPORT.name.lower()
    return Description(code, name, f"{code} {name}, from the venue", lines, {})


def _tagged(type: MsgType, required: Iterable[int], optional: Iterable[int]) -> Description:
    needs = dict.fromkeys(sorted(required), "required")
    needs |= {tag: "optional" for tag in sorted(optional) if tag not in needs}
    lines = [f"{'tag':>6}  {'need':<8}  name"]
    lines += [
        f"{int(tag):>6}  {need}  {_TAG_NAMES.get(tag, '')}".rstrip() for tag, need in needs.items()
    ]
    name = type.name.lower()
    return Description(type.value, name, f"{type.value} {name}, from the client", lines, {})


def _binary(shape: Layout[Any], direction: str) -> Description:
    code, legend = shape.code.decode(), dict[str, str]()
    lines = [_row("offset", "size", "kind", "name"), *_fields(shape, legend)]
    size = f"{shape.head.size} bytes"
    if shape.tail:
        more, rows = _tail(shape, *shape.tail, legend)
        size, lines = f"{size} {more}", lines + rows
    title = (shape.record.__doc__ or "").strip().partition("\n")[0]
    heading = f"{code} {shape.name}, {direction}, {size}"
    return Description(code, shape.name, heading, [title, *lines] if title else lines, legend)


def _fields(shape: Layout[Any], legend: dict[str, str]) -> Iterator[str]:
    fields = [(name, kind, _codes(kind)) for name, kind in shape.kinds.items()]
    if shape.code:
        code = ("type", kinds.Alpha(len(shape.code)), [f"always {shape.code.decode()}"])
        fields.insert(sum(kind.leads for kind in shape.kinds.values()), code)
    offset = 0
    for name, kind, notes in fields:
        yield _row(offset, _size(kind), _word(kind, legend), name, notes)
        offset += _size(kind)


def _tail(
    shape: Layout[Any], name: str, tail: Tail, legend: dict[str, str]
) -> tuple[str, list[str]]:
    """What it adds to the message's size, and its own lines."""
    start = shape.head.size
    if isinstance(tail, Appendage):
        notes = ["may be left out when there is no option"] if tail.optional else []
        return "and an appendage", [
            _row(start, 2, _word(kinds.Uint(2), legend), "appendage_length", notes),
            f"Then any of these options, from offset {start + 2}.",
            "Each is a length byte (1 + its size), a tag byte and its value.",
            _row("tag", "size", "kind", "name"),
            *(
                _row(each.tag, _size(each.kind), _word(each.kind, legend), field, _codes(each.kind))
                for field, each in tail.options().items()
            ),
        ]
    entry = layout(tail.record)
    counts = [field for field, kind in shape.kinds.items() if isinstance(kind, kinds.Count)]
    times = f", {counts[0]} times" if counts else ""
    return f"and {entry.head.size} for each entry", [
        f"Then the {name}{times}, from offset {start}. These offsets are within one entry.",
        *_fields(entry, legend),
    ]


def _size(kind: kinds.Kind) -> int:
    return struct.calcsize(">" + kind.format)


def _word(kind: kinds.Kind, legend: dict[str, str]) -> str:
    if isinstance(kind, kinds.WirePrice):
        signed = kind.format.islower()
        word = f"{'s' if signed else ''}price{kind.places}"
        integer = f"{'a signed' if signed else 'an unsigned'} big-endian integer"
        meaning = f"a price as {integer}, with {kind.places} implied decimal places"
    else:
        own = snake_case(type(kind).__name__), (type(kind).__doc__ or "").partition("\n")[0]
        word, meaning = next((_KINDS[base] for base in type(kind).__mro__ if base in _KINDS), own)
    legend[word] = meaning
    return word


def _codes(kind: kinds.Kind) -> list[str]:
    notes = ["may be left off"] if kind.optional else []
    for code in getattr(kind, "codes", None) or ():
        notes.append(f"{str(code.value).strip() or 'space'}={code.name.lower()}")
    return notes


def _row(at: object, size: object, kind: str, name: str, notes: Iterable[str] = ()) -> str:
    start = f"{at:>6}  {size:>4}  {kind:<9}  {name:<22} "
    lines = wrap(", ".join(notes), _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
    return "\n".join(lines) or start.rstrip()
