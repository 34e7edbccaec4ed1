"""An order must be answered the same, whether or not one like it has come before."""

from random import Random

import pytest

from tests.support import Harness
from venuesim.protocols.fix.message import FixMessage, encode, format_timestamp

COMMON = {
    38: ["100", "100", "200", "0", "1e2", "100.0", "1000000", "", "x"],
    54: ["1", "2"],
    40: ["2"] * 9 + ["1"],
    60: ["20270104-17:00:00.000"] * 9 + ["20270104", "20270104-17:00:00.1"],
    59: [None] * 5 + ["3"],
}
STOCK = {
    **COMMON,
    21: ["1"],
    55: ["ABC"] * 6 + ["DEF", "NONE"],
    44: ["50.00", "50.01", "49.99", "50", "50.001", "0", "-1", "5e1", "999999", "", None],
    110: [None] * 5 + ["200"],
}
FIELDS = {
    "BROKE": ("INET", STOCK),
    "BROKL": ("INET", {**STOCK, 9140: ["Y", "Y", "M"], 47: ["A"]}),
    "BROKF": (
        "NSDQ",
        {
            **COMMON,
            55: ["XYZ", "QRS", "NO"],
            201: ["1"],
            77: ["O"],
            204: ["0"],
            202: ["110", "100.0", "7", "x"],
            541: ["20270115"] * 8 + ["20270116", "2027"],
            44: ["1.00", "1.05", "1.1", "1.01", "0", "1.000000000000", None],
        },
    ),
}


def answers(port, padding=()):
    random, harness, (target, choices) = Random(1), Harness(), FIELDS[port]
    peer = harness.connect(harness.venue.ports.protocols[port])
    now = format_timestamp(harness.clock.wall())

    def send(number, type, fields, time=now):
        header = [(34, str(number)), (49, port), (56, target), (52, time), *padding]
        peer.write(encode(FixMessage(type, header + [f for f in fields if f[1] is not None])))

    send(1, "A", [(98, "0"), (108, "30")])
    for number in range(2, 1500):
        id = random.choice([f"N{number}"] * 20 + ["N5", "N-1", f"{number:070}"])
        plain = random.random() < 0.6
        fields = [
            (tag, random.choice(each[:2] if plain else each)) for tag, each in choices.items()
        ]
        type = random.choice("DDDDFG")
        if type == "F":
            fields = [each for each in fields if each[0] in (38, 54, 55, 60, 201, 202, 541)]
        fields += [(41, f"N{number - random.randint(1, 9)}")] * (type != "D")
        send(number, type, [(11, id), *fields], random.choice([now] * 40 + ["yesterday"]))
    return peer.data


@pytest.mark.parametrize("port", FIELDS)
def test_shapes_change_no_answer(port):
    with_shapes = answers(port)
    assert all(with_shapes.count(each) > 20 for each in (b"\x01150=0", b"\x01150=8", b"\x0135=3"))
    # A message with a data field is given no shape.
    assert answers(port, [(212, "1"), (213, "x")]) == with_shapes
