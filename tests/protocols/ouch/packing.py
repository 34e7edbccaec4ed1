"""OUCH messages packed from the published layouts, with none of the venue's own declarations."""

from struct import pack

NOON = 43_200_000_000_000
ABC = b"ABC     "
FIFTY = 500_000
MARKET = 0x7FFF_FFFF


def tag(number, value):
    return bytes((1 + len(value), number)) + value


def appendage(*tags):
    return pack(">H", sum(map(len, tags))) + b"".join(tags)


def u32(number):
    return pack(">I", number)


def enter50(
    number, side=b"B", size=100, price=FIFTY, tags=(), symbol=ABC,
    tif=b"0", display=b"Y", capacity=b"A", iso=b"N", cross=b"N",
):  # fmt: skip
    head = pack(">cIcI8sQ", b"O", number, side, size, symbol, price)
    return head + tif + display + capacity + iso + cross + b"ORDER         " + appendage(*tags)


def replace50(previous, number, size=100, price=FIFTY, tags=()):
    head = pack(">cIIIQ", b"U", previous, number, size, price)
    return head + b"0YN" + b"AGAIN         " + appendage(*tags)


def cancel50(number, size=0):
    return pack(">cII", b"X", number, size)


def token(text):
    return text.encode().ljust(14)


def enter42(
    name, side=b"B", size=100, price=FIFTY, symbol=ABC, tif=99_998, firm=b"    ",
    display=b"Y", capacity=b"A", iso=b"N", minimum=0, cross=b"N", customer=b" ",
):  # fmt: skip
    head = pack(">c14scI8sII4s", b"O", token(name), side, size, symbol, price, tif, firm)
    return head + display + capacity + iso + u32(minimum) + cross + customer


def replace42(previous, name, size=100, price=FIFTY):
    return (
        b"U" + token(previous) + token(name) + pack(">IIIccI", size, price, 99_998, b"Y", b"N", 0)
    )


def cancel42(name, size=0):
    return b"X" + token(name) + u32(size)


def reply(kind, body, time=NOON):
    return kind + pack(">Q", time) + body


def kinds(messages):
    return b"".join(message[:1] for message in messages)
