"""Cutting ITCH's length-prefixed messages apart, and passing over those of other stocks.

A real day has hundreds of millions, so this looks at five bytes of each and allocates nothing.
"""

from __future__ import annotations

from typing import Final

from venuesim.protocols.itch.messages import REPLIES

_KNOWN: Final[dict[int, int]] = {each.code[0]: each.head.size for each in REPLIES.layouts}
# Each type's length, by its letter; 0 for a letter that is no type.
SIZES: Final = bytes([_KNOWN.get(letter, 0) for letter in range(256)])


class Scanner:
    def __init__(self) -> None:
        # 1 for each locate code whose messages are to be passed over.
        self.unwanted = bytearray(1 << 16)
        # What the last `scan` found, and where each began.
        self.messages: list[bytes] = []
        self.offsets: list[int] = []
        self.problem = ""

    def scan(self, data: bytes) -> int:
        """Gives the end of the last whole message, which is where any `problem` lies."""
        messages: list[bytes] = []
        offsets: list[int] = []
        sizes, unwanted, end, at = SIZES, bytes(self.unwanted), len(data), 0
        while at + 2 < end:
            size = sizes[data[at + 2]]
            stated = data[at + 1]
            # Some files have zeros in place of their lengths.
            if size == 0 or data[at] or (stated != size and stated != 0):
                self.problem = _problem(data[at : at + 3])
                break
            stop = at + 2 + size
            if stop > end:
                break
            if not unwanted[data[at + 3] << 8 | data[at + 4]]:
                messages.append(data[at + 2 : stop])
                offsets.append(at)
            at = stop
        self.messages, self.offsets = messages, offsets
        return at


def is_message(data: bytes) -> bool:
    return len(data) > 0 and SIZES[data[0]] == len(data)


def _problem(head: bytes) -> str:
    letter, size, stated = chr(head[2]), SIZES[head[2]], head[0] << 8 | head[1]
    if size:
        return f"a message of type {letter!r} takes {size} bytes, not {stated}"
    if stated == 0:
        return "more follows the empty record that ends a session"
    return f"unknown message type {letter!r}"
