"""QuickFIX's own acceptor, driven from Python: it has no book, and only acknowledges."""

import socket
import tempfile
import time
from pathlib import Path

import quickfix

SETTINGS = """
[DEFAULT]
ConnectionType=acceptor
SocketAcceptHost=127.0.0.1
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=N
[SESSION]
BeginString=FIX.4.2
SenderCompID=INET
TargetCompID=BROKE
"""


class Acknowledger(quickfix.Application):
    def fromApp(self, message, session):
        report = quickfix.Message()
        report.getHeader().setField(35, "8")
        for tag in (11, 55, 54, 38):
            report.setField(tag, message.getField(tag))
        for tag in (37, 17, 20, 150, 39, 151, 14, 6):
            report.setField(tag, "0")
        quickfix.Session.sendToTarget(report, session)

    def onCreate(self, session): ...
    def onLogon(self, session): ...
    def onLogout(self, session): ...
    def toAdmin(self, message, session): ...
    def fromAdmin(self, message, session): ...
    def toApp(self, message, session): ...


if __name__ == "__main__":
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "acceptor.cfg")
        path.write_text(SETTINGS.format(port=port))
        settings = quickfix.SessionSettings(str(path))
    application, store = Acknowledger(), quickfix.MemoryStoreFactory()
    acceptor = quickfix.SocketAcceptor(application, store, settings)
    acceptor.start()
    print(port, flush=True)
    # It stops by itself, should whoever started it fail to.
    time.sleep(600)
