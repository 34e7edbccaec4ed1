"""Recorded days made by hand, byte by byte from ITCH's layouts."""

from struct import pack

SECOND = 10**9
TEN = 36_000 * SECOND


def message(letter, locate, time, body):
    data = letter + pack(">HH", locate, 0) + time.to_bytes(6) + body
    return pack(">H", len(data)) + data


def stock(symbol):
    return symbol.encode().ljust(8)


def directory(locate, symbol, tier=b"1", time=TEN - 3600 * SECOND):
    body = stock(symbol) + b"QN" + pack(">I", 100) + b"NCZ PNN" + tier + b"N" + bytes(4) + b"N"
    return message(b"R", locate, time, body)


def add(time, reference, side, size, price, symbol="AAA", locate=1):
    return message(b"A", locate, time, pack(">QcI8sI", reference, side, size, stock(symbol), price))


def execute(time, reference, size, locate=1):
    return message(b"E", locate, time, pack(">QIQ", reference, size, 1))


def delete(time, reference, locate=1):
    return message(b"D", locate, time, pack(">Q", reference))


def replace(time, old, new, size, price):
    return message(b"U", 1, time, pack(">QQII", old, new, size, price))


def state(time, letter):
    return message(b"H", 1, time, stock("AAA") + letter + b" " + b"LUDP")


def cross(time, size, price, kind):
    return message(b"Q", 1, time, pack(">Q8sIQc", size, stock("AAA"), price, 1, kind))


def execute_in_cross(time, reference, size, price):
    return message(b"C", 1, time, pack(">QIQcI", reference, size, 1, b"N", price))


def small_day():
    return b"".join(
        [
            directory(1, "AAA"),
            directory(2, "BBB", b"2"),
            add(TEN + 5, 11, b"B", 300, 10_0000),
            add(TEN + 6, 12, b"S", 200, 10_0500),
            add(TEN + 7, 13, b"S", 100, 20_0000, "BBB", 2),
            execute(TEN + SECOND, 11, 100),
            replace(TEN + 2 * SECOND, 12, 14, 400, 10_0400),
            delete(TEN + 3 * SECOND, 13, 2),
        ]
    )
