"""A real QuickFIX initiator, with the settings and the dictionary that we ship."""

import queue
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.protocols.fix.peer import frame
from tests.protocols.fix.trading import KILL, LEGS, LITE, MULTILEG, OPTION, STOCK, Port, changed
from tests.support import TIMEOUT
from venuesim.client import Ouch50Client, SqfClient, ouch50, sqf

quickfix = pytest.importorskip("quickfix", reason="needs QuickFIX: pip install quickfix-py")

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "examples" / "quickfix"


class Initiator:
    def __init__(self, folder, settings):
        self.process = subprocess.Popen(
            [sys.executable, HERE / "initiator.py", settings],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            bufsize=1,
        )
        self._lines = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self._lines.put(line.strip())
        self._lines.put("exited")

    def send(self, type, body):
        print(type, body, file=self.process.stdin)

    def wait_for(self, event):
        """Each refused attempt to log on is one more `logout`."""
        while (line := self._lines.get(timeout=TIMEOUT)) != event:
            assert line == "logout"

    def expect(self, *expected):
        for fields in expected:
            line = self._lines.get(timeout=TIMEOUT)
            assert line.startswith("received"), line
            assert set(fields.split("|")) <= set(line.split("|")), line

    def stop(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()


@pytest.fixture
def initiator(tmp_path):
    started = []

    def start(server, settings, reset="N"):
        folder = shutil.copytree(EXAMPLES, tmp_path / f"quickfix-{len(started)}")
        text = (folder / settings).read_text().replace("=8605", f"={server.ports['fix']}")
        text = text.replace("=8611", f"={server.ports['flite']}")
        text = text.replace("=8613", f"={server.ports['drop']}")
        (folder / settings).write_text(text.replace("ResetOnLogon=N", f"ResetOnLogon={reset}"))
        started.append(Initiator(folder, settings))
        started[-1].wait_for("logon")
        return started[-1]

    yield start
    for each in started:
        each.stop()


def cut_off(server, port, engine):
    server.command("fault", port=port, kind="refuse_logins")
    server.command("fault", port=port, kind="drop")
    engine.wait_for("logout")


async def test_it_trades_with_a_quote_is_cut_off_and_recovers_the_fills(serve, initiator):
    server = serve()
    engine = initiator(server, "options.cfg")
    async with await SqfClient.connect(*server.address("sqf"), "MM1Q", "demo") as maker:
        maker.quote("XYZ-110C", 4, "0.50", 4, "1.00")
        await maker.receive(sqf.QuoteReply)
        engine.send("D", OPTION)
        engine.expect("150=0|151=10", "150=1|32=4|31=1.00|151=6")
        await maker.receive(sqf.QuoteExecution)

        cut_off(server, "BROKF", engine)
        for size in (1, 5):
            maker.quote("XYZ-110C", 4, "0.50", size, "1.00")
            await maker.receive(sqf.QuoteExecution)
    server.command("fault", port="BROKF", kind="clear")
    engine.wait_for("logon")
    engine.expect("43=Y|150=1|32=1|14=5", "43=Y|150=2|32=5|14=10|151=0")

    # Every other kind of reply passes the dictionary too.
    engine.send("F", "11=C|41=A|60=20270104-17:00:00")
    engine.send("D", changed(OPTION, "11=D|55=NOPE"))
    engine.send("D", changed(OPTION, "11=E|847=FIND"))
    engine.send("AB", f"{changed(MULTILEG, '11=F')}|{LEGS}")
    engine.send("UDA", KILL)
    engine.expect("35=9", "35=j", "150=8", "150=0|442=3", "35=UDB|1883=0", "150=4", "35=UDC")


def test_an_engine_that_resets_on_every_logon_still_gets_what_it_missed(serve, initiator):
    server = serve()
    engine = initiator(server, "equities.cfg", reset="Y")
    engine.send("D", STOCK)
    engine.expect("150=0")
    cut_off(server, "BROKE", engine)
    server.command("kill", firm="BROK")
    server.command("fault", port="BROKE", kind="clear")
    engine.wait_for("logon")
    engine.send("PQ", "11=P|1=BROK|109=BROK|22202=3")
    engine.expect("34=2|150=4|11=A", "35=PR|22203=0")


def test_it_trades_on_flite(serve, initiator):
    engine = initiator(serve(), "flite.cfg")
    engine.expect("35=h|340=2")
    engine.send("D", changed(LITE, "59=30"))
    engine.send("D", changed(LITE, "11=B|54=2|38=50"))
    engine.expect("150=0|11=A|59=30", "150=0|11=B", "32=50|31=50.00", "32=50|31=50.00")
    engine.send("G", changed(LITE, "11=C|41=A|38=150"))
    engine.send("G", changed(LITE, "11=D|41=NONE"))
    engine.send("D", changed(LITE, "11=E|55=NOPE"))
    engine.send("F", "41=C|54=1|55=ABC")
    engine.expect("150=4|58=Partial|151=100", "35=9|102=1", "150=8|58=S", "150=4|11=C|151=0")


@pytest.mark.parametrize(
    ("type", "body"), [("F", "41=A|54=1|55=ABC"), ("D", f"{STOCK}|9391=R|9392=49.99")]
)
def test_our_dictionary_allows_a_cancel_with_no_id_and_discretion(type, body):
    dictionary = quickfix.DataDictionary(str(EXAMPLES / "venuesim-fix42.xml"))
    dictionary.validate(quickfix.Message(Port("BROKE").frame(type, body).decode(), dictionary))


@pytest.mark.parametrize(
    ("name", "type", "order"),
    [
        ("BROKF", "D", f"{OPTION}|59=6|432=20270105|18=f|76=7|439=8|111=5|1083=1|8020=2"),
        ("BROKF", "AB", f"{MULTILEG}|1092=2|{LEGS}"),
        ("BROKE", "D", f"{STOCK}|59=A|18=f b|47=P|111=100|211=0|9140=A|20006=R|20107=7"),
        ("BROKE", "G", f"{changed(STOCK, '11=B')}|41=FIRST|1=OTHER"),
        ("BROKE", "U1", "50=a|57=b|115=c|116=d|128=e|129=f|142=g|143=h|144=i|145=j"),
    ],
)
def test_our_dictionary_has_all_that_a_reply_repeats(name, type, order):
    dictionary = quickfix.DataDictionary(str(EXAMPLES / "venuesim-fix42.xml"))
    port = Port(name)
    port.send("D", STOCK, "11=FIRST|109=BROK").take()
    text = port.send(type, order).take().decode()
    dictionary.validate(quickfix.Message(text, dictionary))


@pytest.mark.parametrize(
    ("name", "order", "nasdaqs_own"),
    [("BROKF", OPTION, ("204=", "541=", "9730=")), ("BROKE", STOCK, ("9882=",))],
)
def test_reports_pass_the_standard_dictionary_but_for_nasdaqs_own_tags(name, order, nasdaqs_own):
    standard = Path(sys.prefix, "share", "quickfix", "FIX42.xml")
    if not standard.exists():
        pytest.skip("this QuickFIX came without its FIX42.xml")
    dictionary, port = quickfix.DataDictionary(str(standard)), Port(name)
    port.send("D", order, "1=FUND").send("D", order, "11=B|54=2|38=1")
    port.send("G", order, "11=C|41=A").send("G", order, "11=D|41=A").send("D", order, "11=E|44=0")
    port.send("D", order, "11=F|44=").harness.control("kill", firm="BROK")
    replies = [reply for reply in port.replies() if reply[35] != "UDC"]
    assert [reply.get(150, reply[35]) for reply in replies] == list("0012598j4")
    for reply in replies:
        fields = [f"{tag}={value}|" for tag, value in reply.items()]
        text = frame("".join(f for f in fields if not f.startswith(nasdaqs_own))).decode()
        dictionary.validate(quickfix.Message(text, dictionary))


async def test_it_reads_the_drop_and_recovers_what_it_missed(serve, initiator):
    server = serve()
    async with await Ouch50Client.connect(*server.address("ouch50"), "BROK5", "demo") as broker:
        id = broker.buy(400, "ABC", "50.00", seconds=600, iso=True)
        await broker.receive(ouch50.Accepted)
        drop = initiator(server, "drop.cfg")
        drop.expect("43=Y|150=0|128=BROK5|126=600|18=f")
        broker.replace(id, 400, "50.01")
        drop.expect("150=5|20007=1|20001=2")
        server.command("set_bands", symbol="ABC", lower="49.00", upper="49.90")
        drop.expect("39=5|378=3|44=49.90")
        broker.buy(100, "ABC", "49.001")
        drop.expect("150=8|58=X")

    trader = initiator(server, "equities.cfg")
    cut_off(server, "CLRGD", drop)
    trader.send("D", changed(STOCK, "54=2|44=49.90"))
    trader.expect("150=0", "150=2|17=BROKE-2")
    server.command("bust", instrument="ABC", match=1)
    trader.expect("20=1|19=BROKE-2")
    server.command("fault", port="CLRGD", kind="clear")
    drop.wait_for("logon")
    drop.expect("128=BROKE|150=0", "128=BROK5|17=1|32=200", "17=1|527=BROKE-2", *["20=1|19=1"] * 2)
