"""The ITCH feed inside a packet capture of MoldUDP64 or SoupBinTCP.

A capture may hold other traffic, and the feed more than once. A flow is known for ITCH by its
messages, and sequence numbers then put each message in its place, once.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import dpkt

from venuesim.engine.units import InputError
from venuesim.history.itch_scan import is_message
from venuesim.history.source import READ_ERRORS, Format, Source

_MOLD_HEADER = struct.Struct(">10sQH")
_LOGIN_ACCEPTED = struct.Struct("c10s20s")
# How many bytes come before the IP header, by the capture's link type. Ethernet's may vary.
_LINK_HEADERS = {0: 4, 12: 0, 101: 0, 108: 4, 113: 16, 228: 0, 229: 0, 276: 20}
_ETHERNET = 1
# A gap that is still open after this many later messages or segments will never be filled.
_MOST_HELD = 200_000
_TCP_NUMBERS = 1 << 32


@dataclass
class _Flow:
    # None while it has shown only system events, which other feeds have too.
    is_itch: bool | None = None
    undecided: list[tuple[int, bytes]] = field(default_factory=list)
    # SoupBinTCP: the next message's number and TCP's next byte, early segments, and a part frame.
    number: int = 0
    next_byte: int | None = None
    early: dict[int, bytes] = field(default_factory=dict)
    partial: bytes = b""


class Capture:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._flows: dict[tuple[object, ...], _Flow] = {}
        self._next = 0
        self._held: dict[int, bytes] = {}
        self.packet = 0

    def messages(self) -> Iterator[bytes]:
        try:
            kind = dpkt.pcap if self._source.format is Format.PCAP else dpkt.pcapng
            reader = kind.Reader(self._source.file)
            for self.packet, (_, frame) in enumerate(reader, 1):
                yield from self._in_frame(reader.datalink(), frame)
        except InputError:
            raise
        except (dpkt.Error, ValueError, struct.error, *READ_ERRORS) as error:
            cause = f"the capture is cut short or damaged ({error})"
            raise InputError(f"after packet {self.packet}: {cause}") from None
        if self._held:
            raise self._gap()
        if any(flow.is_itch and (flow.early or flow.partial) for flow in self._flows.values()):
            raise InputError(f"at packet {self.packet}: the capture lacks part of the TCP stream")
        if not self._next:
            raise InputError("the capture has no ITCH 5.0 over MoldUDP64 or SoupBinTCP")

    def _in_frame(self, link: int, frame: bytes) -> Iterator[bytes]:
        ip = _ip_packet(link, frame)
        inner = getattr(ip, "data", None)
        if not isinstance(inner, dpkt.udp.UDP | dpkt.tcp.TCP):
            return
        key = (type(inner), ip.src, inner.sport, ip.dst, inner.dport)
        if isinstance(inner, dpkt.tcp.TCP) and inner.flags & dpkt.tcp.TH_SYN:
            self._flows[key] = _Flow(next_byte=(inner.seq + 1) % _TCP_NUMBERS)
        flow = self._flows.setdefault(key, _Flow())
        if flow.is_itch is False or not inner.data:
            return
        udp = isinstance(inner, dpkt.udp.UDP)
        for number, message in self._mold(flow, inner.data) if udp else self._soup(flow, inner):
            flow.undecided.append((number, message))
            if flow.is_itch is None and not (is_message(message) and message[:1] == b"S"):
                flow.is_itch = is_message(message)
            if flow.is_itch:
                yield from self._in_order(flow)

    def _mold(self, flow: _Flow, data: bytes) -> Iterator[tuple[int, bytes]]:
        if len(data) <= _MOLD_HEADER.size:
            return
        _, first, count = _MOLD_HEADER.unpack_from(data)
        at = _MOLD_HEADER.size
        for number in range(first, first + count):
            start, at = at + 2, at + 2 + int.from_bytes(data[at : at + 2])
            if at > len(data):
                if flow.is_itch:
                    raise InputError(f"at packet {self.packet}: the datagram is cut short")
                return
            yield number, data[start:at]

    def _soup(self, flow: _Flow, segment: Any) -> Iterator[tuple[int, bytes]]:
        data, at = flow.partial + self._in_sequence(flow, segment), 0
        while at + 2 <= len(data) and (stop := at + 2 + int.from_bytes(data[at : at + 2])) <= len(
            data
        ):
            frame, at = data[at + 2 : stop], stop
            if frame[:1] == b"S":
                # A capture that began after the login has no numbers, so it counts for itself.
                flow.number = (flow.number or self._next or 1) + 1
                yield flow.number - 1, frame[1:]
            elif frame[:1] == b"A" and len(frame) == _LOGIN_ACCEPTED.size:
                digits = _LOGIN_ACCEPTED.unpack(frame)[2].strip()
                flow.number = int(digits) if digits.isdigit() else 0
        flow.partial = data[at:]

    def _in_sequence(self, flow: _Flow, segment: Any) -> bytes:
        """The bytes that this segment lets the stream go on by."""
        position = segment.seq if flow.next_byte is None else flow.next_byte
        flow.early[segment.seq] = max(
            bytes(segment.data), flow.early.get(segment.seq, b""), key=len
        )
        data = b""
        while ready := [n for n in flow.early if (position - n) % _TCP_NUMBERS < _TCP_NUMBERS // 2]:
            for start in ready:
                new = flow.early.pop(start)[(position - start) % _TCP_NUMBERS :]
                data, position = data + new, (position + len(new)) % _TCP_NUMBERS
        flow.next_byte = position
        if len(flow.early) > 1000:
            if flow.is_itch:
                raise InputError(f"at packet {self.packet}: the capture lacks a TCP segment")
            flow.is_itch = False
        return data

    def _in_order(self, flow: _Flow) -> Iterator[bytes]:
        found, flow.undecided = flow.undecided, []
        for number, message in found:
            self._next = self._next or number
            if number >= self._next:
                self._held[number] = message
        while self._next in self._held:
            yield self._held.pop(self._next)
            self._next += 1
        if len(self._held) > _MOST_HELD:
            raise self._gap()

    def _gap(self) -> InputError:
        missing = f"messages {self._next} to {min(self._held) - 1}"
        return InputError(f"at packet {self.packet}: the capture lacks {missing} of the feed")


def _ip_packet(link: int, frame: bytes) -> Any:
    """None for a frame that holds none."""
    if link != _ETHERNET and link not in _LINK_HEADERS:
        raise InputError(f"the capture's link type, {link}, is not Ethernet, loopback or raw IP")
    try:
        if link == _ETHERNET:
            return dpkt.ethernet.Ethernet(frame).data
        packet = frame[_LINK_HEADERS[link] :]
        return dpkt.ip6.IP6(packet) if packet[:1] >= b"\x60" else dpkt.ip.IP(packet)
    except (dpkt.Error, IndexError):
        return None
