"""Derives the readers and packers of the commonest messages from their declarations.

`struct` makes an object of every field. Code that names each field's place and width compiles to
plain loads and stores, and this writes that code, so that nobody keeps a second layout by hand.
`make wire` runs it, and `make lint` runs it with --check.
"""

from __future__ import annotations

import re
import struct
import subprocess
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from venuesim.protocols.codec.kinds import Alpha, DigitsTimestamp, Kind, Timestamp, ZeroDigits
from venuesim.protocols.codec.layout import Record, layout
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.ouch import v42, v50
from venuesim.protocols.rash import messages as rash
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.top import messages as top

PROTOCOLS = Path(__file__).parents[1] / "protocols"
NOTICE = '"""Derived from the declarations by `make wire`. Do not edit it."""'
# A SoupBinTCP packet's length and type.
HEADER = 3
# Where each name that the derived code may use comes from.
IMPORTS = {
    r"(?:read|write)_[iu]\d+(?:_be)?|BytesWriter": "librt.strings",
    r"DAY|MILLISECOND": "venuesim.engine.units",
    r"DIGITS_\d": "venuesim.protocols.codec.digits",
    r"Feed": "venuesim.protocols.soup.feed",
    r"SoupSession": "venuesim.protocols.soup.session",
}


class Piece(NamedTuple):
    """A field, or a run of other bytes, which has no kind. A last run may have no `stop`."""

    name: str
    kind: Kind | None
    start: int
    stop: int | None


def pieces(record: type[Record], names: list[str], header: int) -> Iterator[Piece]:
    shape = layout(record)
    if unknown := set(names) - set(shape.kinds):
        raise SystemExit(f"{record.__name__} has no field {min(unknown)}")
    sizes = [(name, struct.calcsize(">" + kind.format)) for name, kind in shape.kinds.items()]
    sizes.insert(sum(kind.leads for kind in shape.kinds.values()), ("", len(shape.code)))
    at = 0
    for name, group in groupby(
        [("", header), *sizes, *([("", 0)] if shape.tail else [])],
        key=lambda each: each[0] if each[0] in names else "",
    ):
        start, at = at, at + sum(size for _, size in group)
        if name:
            yield Piece(name, shape.kinds[name], start, at)
        elif at == header + shape.head.size and (shape.tail or at > start):
            yield Piece("rest", None, start, None)
        elif at > start:
            yield Piece("run", None, start, at)


def reader(record: type[Record], fields: str, others: bool = False) -> str:
    """A function that gives these fields. With `others`, all the other bytes follow as one."""
    name, code = layout(record).name, len(layout(record).code)
    found = list(pieces(record, fields.split(), 0))
    values = [read(piece) for piece in found if piece.kind]
    names = [piece.name for piece in found if piece.kind]
    if others:
        runs = [each for each in found if not each.kind and (each.start or each.stop != code)]
        values.append(" + ".join(cut("message", run) for run in runs))
        names.append("and all the rest")
    types = ["bytes" if value.startswith("message[") else "int" for value in values]
    return (
        f"def read_{name}(message: bytes) -> tuple[{', '.join(types)}]:\n"
        f'    """{", ".join(names)}."""\n'
        f"    return {', '.join(values)}\n"
    )


def read(piece: Piece) -> str:
    if isinstance(piece.kind, Alpha):
        return cut("message", piece)
    return f"int(read_{integer(piece)}(message, {piece.start}))"


def packer(record: type[Record], fields: str, to: str = "SoupSession") -> str:
    """A class that sends what a sample would be, with other values in these fields.

    `to` is a session or a feed, for a whole packet, or else a BytesWriter.
    """
    header = 0 if to == "BytesWriter" else HEADER
    cuts, parameters, writes = [], [], []
    for piece in pieces(record, fields.split(), header):
        if piece.kind is None:
            cuts.append(f"self._at_{piece.start} = {cut('sample', piece)}")
            writes.append(f"out.write(self._at_{piece.start})")
        else:
            is_text = isinstance(piece.kind, Alpha) and not isinstance(piece.kind, ZeroDigits)
            parameters.append(f"{piece.name}: {'bytes' if is_text else 'int'}")
            writes += [write_text(piece)] if is_text else write_number(piece)
    if header:
        method, writes = f"send(self, to: {to}", ["out = to.begin()", *writes, "to.finish()"]
    else:
        method = f"write(self, out: {to}"
    line = "\n        "
    return (
        f"class {record.__name__}Packer:\n"
        f"    def __init__(self, sample: bytes) -> None:{line}{line.join(cuts)}\n\n"
        f"    def {method}, {', '.join(parameters)}) -> None:{line}{line.join(writes)}\n"
    )


def write_text(piece: Piece) -> str:
    is_letter = piece.stop == piece.start + 1
    return f"out.append({piece.name}[0])" if is_letter else f"out.write({piece.name})"


def write_number(piece: Piece) -> list[str]:
    name, kind, size = piece.name, piece.kind, (piece.stop or 0) - piece.start
    if isinstance(kind, DigitsTimestamp):
        return [f"{name} = {name} % DAY // MILLISECOND", *write_digits(name, size)]
    if isinstance(kind, ZeroDigits):
        return write_digits(name, size)
    if isinstance(kind, Timestamp) and size == 6:
        halves = [f"write_u16_be(out, {name} >> 32)", f"write_u32_be(out, {name} & 0xFFFF_FFFF)"]
        return [f"{name} %= DAY", *halves]
    if isinstance(kind, Timestamp):
        return [f"write_u64_be(out, {name} % DAY)"]
    return [f"out.append({name})" if size == 1 else f"write_{integer(piece)}(out, {name})"]


def write_digits(name: str, size: int) -> list[str]:
    """Three at a time. A number that is too long is past the end of its first group's table."""
    lines = []
    for after in range((size - 1) // 3 * 3, -1, -3):
        group = f"{name} // {10**after:_}" if after else name
        width = min(size - after, 3)
        lines.append(f"out.write(DIGITS_{width}[{group}{' % 1_000' if lines else ''}])")
    return lines


def integer(piece: Piece) -> str:
    assert piece.kind is not None
    format = piece.kind.format
    return f"{'u' if format.isupper() else 'i'}{8 * struct.calcsize('>' + format)}_be"


def cut(source: str, piece: Piece) -> str:
    return f"{source}[{piece.start or ''}:{piece.stop or ''}]"


OUCH_ORDER = "side quantity symbol price"
OTTO_ORDER = "instrument cl_ord_id price quantity"
OTTO_NAMES = "timestamp instrument order_id cl_ord_id"
OTTO_FILL = (
    f"{OTTO_NAMES} product_id exec_type leg_instrument leg_id cross_id match_id side price "
    "quantity liquidity"
)
QUOTE = "instrument bid bid_size ask ask_size reentry"
BOTH_SIDES = (
    "bid bid_size bid_cust_size bid_procust_size ask ask_size ask_cust_size ask_procust_size"
)

MODULES = {
    "ouch/wire50.py": [
        reader(v50.EnterOrder, f"user_ref {OUCH_ORDER} cl_ord_id", others=True),
        reader(v50.CancelOrder, "user_ref quantity"),
        packer(v50.Accepted, f"timestamp user_ref {OUCH_ORDER} reference cl_ord_id"),
        packer(v50.Canceled, "timestamp user_ref quantity reason"),
        packer(v50.Executed, "timestamp user_ref quantity price liquidity match"),
    ],
    "ouch/wire42.py": [
        reader(v42.EnterOrder, f"token {OUCH_ORDER}", others=True),
        reader(v42.CancelOrder, "token quantity"),
        packer(v42.Accepted, f"timestamp token {OUCH_ORDER} reference"),
        packer(v42.Canceled, "timestamp token quantity reason"),
        packer(v42.Executed, "timestamp token quantity price liquidity match"),
    ],
    "rash/wire.py": [
        reader(rash.EnterOrder, f"token {OUCH_ORDER} sender_sub_id", others=True),
        reader(rash.CancelOrder, "token quantity"),
        # A plain Accepted is the same but for the ending, so it will do as a sample too.
        packer(rash.AcceptedWithCross, f"timestamp token {OUCH_ORDER} reference sender_sub_id"),
        packer(rash.Canceled, "timestamp token quantity reason"),
        packer(rash.Executed, "timestamp token quantity price liquidity match"),
    ],
    "otto/wire.py": [
        reader(otto.NewOrder, OTTO_ORDER, others=True),
        reader(otto.LongOrder, OTTO_ORDER, others=True),
        reader(otto.CancelOrder, "firm cl_ord_id"),
        packer(otto.Accepted, f"{OTTO_NAMES} price quantity"),
        packer(otto.LongAccepted, f"{OTTO_NAMES} price quantity"),
        packer(otto.Canceled, f"{OTTO_NAMES} reason"),
        packer(otto.Executed, OTTO_FILL),
        packer(otto.TradeDetails, f"{OTTO_FILL} open_close"),
    ],
    "sqf/wire.py": [
        reader(sqf.QuoteEntry, QUOTE),
        reader(sqf.LongQuoteEntry, f"quote_id {QUOTE}"),
        packer(sqf.QuoteStatus, "sequence", to="BytesWriter"),
        packer(sqf.DetailedQuoteStatus, "sequence bid_sequence ask_sequence", to="BytesWriter"),
    ],
    "itch/wire.py": [
        packer(itch.AddOrder, "timestamp reference side shares price", to="Feed"),
        packer(itch.OrderDelete, "timestamp reference", to="Feed"),
        packer(itch.OrderExecuted, "timestamp reference shares match", to="Feed"),
    ],
    "top/wire.py": [
        packer(top.BestBidAndAsk, f"timestamp instrument {BOTH_SIDES}", to="Feed"),
        packer(top.BestBid, "timestamp instrument price size cust_size procust_size", to="Feed"),
    ],
}


def module(path: str) -> str:
    body = "\n\n".join(MODULES[path])
    imports = [
        f"from {source} import {', '.join(sorted(names))}\n"
        for pattern, source in IMPORTS.items()
        if (names := set(re.findall(rf"\b(?:{pattern})\b", body)))
    ]
    text = f"{NOTICE}\n\n{''.join(imports)}\n\n{body}"
    for command in (["check", "--select=I", "--fix", "--quiet"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, f"--stdin-filename={PROTOCOLS / path}"]
        text = subprocess.check_output(ruff, input=text, text=True)
    return text


def main() -> None:
    for path in MODULES:
        file, text = PROTOCOLS / path, module(path)
        if "--check" not in sys.argv:
            file.write_text(text)
        elif file.read_text() != text:
            raise SystemExit(f"protocols/{path} is out of date; run `make wire`")


if __name__ == "__main__":
    main()
