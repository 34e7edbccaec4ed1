"""A QuickFIX initiator that keeps one bid in the demo venue, and passes the drills.

    venuesim drill --port BROKE -- python examples/quickfix/trader.py equities
    venuesim drill --port BROKF -- python examples/quickfix/trader.py options

It takes its settings from the file of that name beside it, and its address from the drill.
"""

import configparser
import json
import os
import queue
import sys
import time
from pathlib import Path

import quickfix

HERE = Path(__file__).parent
BIDS = {
    "equities": ("ABC", {21: "1", 55: "ABC", 44: "49.90"}),
    "options": (
        "XYZ-110C",
        {55: "XYZ", 541: "20270115", 201: "1", 202: "110", 77: "O", 204: "0", 44: "1.00"},
    ),
}
# Seconds before another order, after one was refused or cancelled, or was never answered.
PAUSE, PATIENCE = 1.5, 3


class Application(quickfix.Application):
    """QuickFIX calls this on its own thread, so it only passes messages on."""

    def __init__(self):
        super().__init__()
        self.received = queue.Queue()
        self.online = False

    def onLogon(self, session):
        self.online = True

    def onLogout(self, session):
        self.online = False

    def fromApp(self, message, session):
        fields = message.toString().strip("\x01").split("\x01")
        self.received.put(dict(field.split("=", 1) for field in fields))

    def onCreate(self, session): ...
    def toAdmin(self, message, session): ...
    def fromAdmin(self, message, session): ...
    def toApp(self, message, session): ...


def settings_for(dialect):
    settings = configparser.ConfigParser()
    settings.optionxform = str
    settings.read(HERE / f"{dialect}.cfg")
    # Each drill has a new venue, whose numbers start from 1, so each needs a new store.
    scratch = Path(os.environ["VENUESIM_SCRATCH"])
    settings["DEFAULT"].update(
        SocketConnectHost=os.environ["VENUESIM_HOST"],
        SocketConnectPort=os.environ["VENUESIM_PORT"],
        DataDictionary=str(HERE / "venuesim-fix42.xml"),
        FileStorePath=str(scratch),
        HeartBtInt="10",
        # A drill ends the day when it likes, not at the EndTime of a schedule.
        ResetOnLogout="Y",
    )
    settings["SESSION"]["SenderCompID"] = os.environ["VENUESIM_USERNAME"]
    with (scratch / "session.cfg").open("w") as file:
        settings.write(file, space_around_delimiters=False)
    names = [settings["SESSION"][key] for key in ("BeginString", "SenderCompID", "TargetCompID")]
    return quickfix.SessionSettings(str(scratch / "session.cfg")), quickfix.SessionID(*names)


def bid(session, id, terms):
    message = quickfix.Message()
    message.getHeader().setField(35, "D")
    for tag, value in {11: id, 54: "1", 38: "100", 40: "2", **terms}.items():
        message.setField(tag, value)
    message.setField(quickfix.TransactTime())
    quickfix.Session.sendToTarget(message, session)


def main(dialect):
    (instrument, terms), application = BIDS[dialect], Application()
    settings, session = settings_for(dialect)
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings)
    initiator.start()
    orders, fills, killed, due = 0, {}, False, 0
    while True:
        if not application.online:
            # The resend that follows a logon may hold the answer to the last order.
            due = max(due, time.monotonic() + PATIENCE * bool(orders))
        elif not killed and time.monotonic() >= due:
            orders += 1
            bid(session, f"Q{orders}", terms)
            due = time.monotonic() + PATIENCE
        try:
            message = application.received.get(timeout=0.05)
        except queue.Empty:
            continue
        if message["35"] == "UDC":
            killed, due = message["1324"] == "D", 0
        if float(message.get("32", 0)) or "19" in message:
            # By its day and ExecID, so that one which is sent again counts once. A bust names the
            # fill in 19, and its own size is 0.
            fills[message["60"][:8], message.get("19", message["17"])] = int(message["32"])
            positions = json.dumps({instrument: sum(fills.values())})
            Path(os.environ["VENUESIM_POSITIONS"]).write_text(positions)
        if message["35"] == "8" and "19" not in message and message["11"] == f"Q{orders}":
            waits = {"0": float("inf"), "1": float("inf"), "2": 0}
            due = time.monotonic() + waits.get(message["39"], PAUSE)


if __name__ == "__main__":
    main(sys.argv[1])
