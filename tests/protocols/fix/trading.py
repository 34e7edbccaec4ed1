"""A logged-on FIX port of the demo venue, driven in literal tag=value text."""

from tests.protocols.fix.peer import check, message, parse, stamp
from tests.support import Harness

SERIES = "55=XYZ|541=20270115|201=1|202=110"
OPTION = f"11=A|{SERIES}|54=1|38=10|40=2|44=1.00|60=20270104-17:00:00|77=O|204=0"
STOCK = "11=A|21=1|55=ABC|54=1|38=200|40=2|44=50.00"
LITE = f"{STOCK}|9140=Y|47=A"
LEGS = (
    "555=2|654=a|564=O|600=XYZ|608=OC|611=20270115|612=100|623=1|624=1"
    "|654=b|564=C|600=XYZ|608=OC|611=20270115|612=110|623=1|624=2"
)
MULTILEG = "11=A|38=10|40=2|44=4.00|60=20270104-17:00:00|204=0"
KILL = "1770=K|1772=1|1324=D|1671=1|1691=BROK|1693=59"


def changed(body, changes):
    """`44=` takes a field out. Header fields go to the front."""
    fields = dict(field.split("=", 1) for field in f"{body}|{changes}".split("|") if field)
    tags = sorted(fields, key=lambda tag: tag not in ("50", "97", "115", "128"))
    return "|".join(f"{tag}={fields[tag]}" for tag in tags if fields[tag])


class Port:
    def __init__(self, name, harness=None):
        self.name, self.harness = name, harness or Harness()
        self.target = "INET" if name.endswith(("E", "L")) else "NSDQ"
        lite = name.endswith("L")
        self.line = self.harness.connect("flite" if lite else "fix")
        self.number = 0
        greeting = ["35=h|34=2|49=INET|340=2"] if lite else []
        self.send("A", "98=0|108=30|141=Y").expect("35=A|34=1|141=Y", *greeting)

    def frame(self, type, body):
        self.number += 1
        time = stamp(self.harness.clock.wall())
        return message(type, self.number, f"{body}|", self.name, self.target, time)

    def send(self, type, body, changes=""):
        self.line.write(self.frame(type, changed(body, changes) if changes else body))
        return self

    def take(self):
        data, self.line.data = self.line.data, b""
        return data

    def replies(self):
        return parse(self.take())

    def expect(self, *expected):
        return check(self.take(), *expected)
