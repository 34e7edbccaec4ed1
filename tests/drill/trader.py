"""A client for any port of the demo venue: well behaved, but for the one flaw that it is given.

`trader.py [FLAW]` takes all else from a drill's environment.
"""

import asyncio
import contextlib
import json
import math
import os
import sys
import time
from pathlib import Path

from venuesim import client as clients
from venuesim.protocols.fix.tags import MsgType

FLAW = sys.argv[1] if len(sys.argv) > 1 else ""
TOLD = {key[9:].lower(): value for key, value in os.environ.items() if key.startswith("VENUESIM_")}
OPTION, STOCK = ("XYZ-270115-110C", "1.00"), ("ABC", "49.90")
PORTS = {
    "MM1Q": (clients.SqfClient, *OPTION),
    "MM1O": (clients.OttoClient, *OPTION),
    "BROKO": (clients.OttoClient, *OPTION),
    "BROKF": (clients.FixOptionsClient, *OPTION),
    "BROKE": (clients.FixEquitiesClient, *STOCK),
    "BROK5": (clients.Ouch50Client, *STOCK),
    "BROK4": (clients.Ouch42Client, *STOCK),
    "BROKR": (clients.RashClient, *STOCK),
    "BROKL": (clients.FliteClient, *STOCK),
    "ITCH": (clients.ItchClient, "", ""),
    "TOP": (clients.TopClient, "", ""),
}
KIND, INSTRUMENT, PRICE = PORTS[os.environ.get("TRADER_PORT") or TOLD["username"]]
INSTRUMENT = os.environ.get("TRADER_INSTRUMENT", INSTRUMENT)
SIZE = 40
# Seconds. The pause is longer than any grace that the tests give.
PAUSE, PATIENCE, RETRY = float(os.environ.get("TRADER_PAUSE", 1.5)), 3, 0.3


class Trader:
    def __init__(self, client):
        self.client, self.end = client, client._client
        self.quotes = KIND is clients.SqfClient
        self.position = self.left = self.count = 0
        self.id, self.acknowledged, self.blocked, self.online = "", True, False, True
        # When the next order is due, and the next re-entry.
        self.due, self.reenter_at = 0, math.inf
        # The size of each fill, by its match number or ExecID.
        self.fills = {}

    async def run(self):
        timer = asyncio.create_task(self.keep_time())
        while not timer.done():
            try:
                self.on_message(*self.end.text_form.show(await self.client.receive(timeout=None)))
            except ConnectionError:
                await self.come_back()
            self.act()

    async def keep_time(self):
        while True:
            await asyncio.sleep(0.05)
            self.act()

    def act(self):
        if not (INSTRUMENT and self.online and self.end.connected):
            return
        if time.monotonic() >= self.reenter_at:
            self.reenter_at = math.inf
            self.client.reenter("XYZ")
        if time.monotonic() >= self.due and (not self.blocked or FLAW == "sent-while-blocked"):
            self.send()

    def send(self):
        self.count += 1
        self.due, self.left, self.acknowledged = time.monotonic() + PATIENCE, SIZE, False
        if FLAW == "malformed-message" and self.count == 2:
            self.end.connection.write(b"\x00\x04UO??")
        elif self.quotes:
            self.client.quote(INSTRUMENT, SIZE, PRICE, 0, "0")
        else:
            self.id, self.left = str(self.count), SIZE + (FLAW == "reused-id") * self.count
            self.id = "1" if FLAW == "reused-id" else self.id
            number = {"user_ref": self.id} if KIND is clients.Ouch50Client else {}
            self.client.buy(self.left, INSTRUMENT, PRICE, id=self.id, **number)

    def on_message(self, name, fields):
        status = fields.get("ord_status", "")
        current = self.id in (fields.get(key) for key in ("user_ref", "token", "cl_ord_id"))
        if name in ("executed", "quote_execution") or fields.get("last_shares", "0") != "0":
            size = int(fields.get("contracts") or fields.get("last_shares") or fields["quantity"])
            self.fills[fields.get("match") or fields.get("match_id") or fields["exec_id"]] = size
            self.fill(size, current or self.quotes)
        elif broken := broken_fill(name, fields):
            if FLAW != "ignores-busts":
                self.fill(-self.fills[broken], False)
        elif name == "underlying_purge":
            self.blocked, self.due = True, 0
            lifts = fields["reason"][-2] not in "KM" and FLAW not in STAYS_OUT
            self.reenter_at = time.monotonic() + 0.3 if lifts else math.inf
        elif name == "reentry":
            self.blocked, self.due = False, 0
        elif name in ("kill_notice", "kill_switch_notice"):
            action = fields.get("action") or fields["list_update_action"]
            self.blocked, self.due = action.startswith(("kill", "block")), 0
        elif name == "quote_reply":
            self.answered(fields["valid_count"] != "0")
        elif name == "instrument_purge":
            self.answered(False)
        elif current and (name.endswith("accepted") or status.startswith("new")):
            self.answered(True)
        elif current and (name in ("rejected", "canceled") or status[:4] in ("reje", "canc")):
            self.answered(False)

    def answered(self, working):
        pause = {"hammering": 0, "sent-while-blocked": 0.2}.get(FLAW, PAUSE)
        self.acknowledged, self.due = True, math.inf if working else time.monotonic() + pause

    def fill(self, size, current):
        if FLAW == "process-died":
            sys.exit("cannot handle a fill")
        self.position += size
        Path(TOLD["positions"]).write_text(json.dumps({INSTRUMENT: self.position}))
        self.left -= size * current
        if current and self.left <= 0:
            self.due = 0

    async def come_back(self):
        self.online = False
        if FLAW == "never-reconnected":
            await asyncio.Event().wait()
        session = self.end.session
        if FLAW == "stale-session":
            session._starts_afresh = False
        elif FLAW == "skipped-messages" and not session.REPLAYS:
            session._fresh = True
        elif FLAW in RESUMES:
            session.start_from(RESUMES[FLAW](session.sequence))
            self.position *= FLAW != "replayed-from-start"
            self.left = SIZE if session.sequence == 1 else self.left
        while True:
            await asyncio.sleep(0 if FLAW == "login-storm" else RETRY)
            with contextlib.suppress(OSError):
                await self.client.reconnect()
                break
        self.online = True
        if FLAW == "resent-under-new-id" and not self.acknowledged:
            self.send()
        elif self.quotes:
            self.blocked, self.due = False, time.monotonic() + RETRY
        else:
            self.due = max(self.due, time.monotonic() + RETRY)
            if not self.acknowledged:
                self.due = time.monotonic() + PATIENCE


def broken_fill(name, fields):
    if name == "trade_details":
        return fields["trans_type"] == "B" and fields["match_id"]
    return fields["match"] if name == "broken_trade" else fields.get("exec_ref_id")


STAYS_OUT = ("never-reentered", "sent-while-blocked")
RESUMES = {
    "skipped-messages": lambda next: 0,
    "sequence-past-end": lambda next: next + 100,
    "replayed-from-start": lambda next: 1,
    "wrong-position": lambda next: 1,
}


def spoil_session(session):
    ignored = {
        "ignored-test-request": MsgType.TEST_REQUEST,
        "ignored-resend-request": MsgType.RESEND_REQUEST,
    }
    if FLAW in ignored:
        handle = session._handle
        session._handle = lambda m, *rest: m.type == ignored[FLAW] or handle(m, *rest)
    if FLAW == "ignores-gaps":
        receive = session._receive

        def whatever_comes(frame, *rest):
            session._inbound.expected = int(frame.split(b"\x0134=")[1].split(b"\x01")[0])
            receive(frame, *rest)

        session._receive = whatever_comes
    if FLAW == "missing-heartbeats":
        session.heartbeat = lambda wall: None


async def main():
    KIND.SILENCE = math.inf if FLAW == "dead-link-unnoticed" else min(KIND.SILENCE, 15)
    address = TOLD["host"], int(TOLD["port"])
    identity = {"firm": TOLD["firm"], "badge": TOLD["badge"]}
    client = await KIND.connect(*address, TOLD["username"], TOLD["password"], **identity)
    spoil_session(client._client.session)
    await Trader(client).run()


asyncio.run(main())
