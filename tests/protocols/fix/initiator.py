"""A QuickFIX initiator in a process of its own: `python initiator.py SETTINGS`.

It sends each line of input, `TYPE tag=value|...`, and prints a line for each thing that happens.
"""

import os
import sys

import quickfix

# By the tag that counts them: a group's members, in order.
GROUPS = {
    555: [654, 564, 600, 608, 611, 612, 623, 624],
    1772: [1324, 1671],
    1671: [1691, 1693],
}


def say(*words):
    sys.stdout.write(" ".join(words).replace("\x01", "|") + "\n")
    sys.stdout.flush()


class Application(quickfix.Application):
    def onCreate(self, session):
        self.session = quickfix.SessionID(
            "FIX.4.2", session.getSenderCompID().getValue(), session.getTargetCompID().getValue()
        )

    def onLogon(self, session):
        say("logon")

    def onLogout(self, session):
        say("logout")

    def toAdmin(self, message, session):
        if "\x0135=3\x01" in message.toString():
            say("rejected", message.toString())

    def fromApp(self, message, session):
        say("received", message.toString())

    def fromAdmin(self, message, session):
        pass

    def toApp(self, message, session):
        pass


def fill(target, fields, members=None):
    """Move fields into `target` for as long as they belong to it."""
    while fields and (members is None or fields[0][0] in members):
        tag, value = fields.pop(0)
        if members is not None:
            members = [member for member in members if member != tag]
        if tag not in GROUPS:
            target.setField(tag, value)
            continue
        for _ in range(int(value)):
            order = quickfix.IntArray(len(GROUPS[tag]) + 1)
            for index, member in enumerate([*GROUPS[tag], 0]):
                order[index] = member
            group = quickfix.Group(tag, GROUPS[tag][0], order)
            fill(group, fields, GROUPS[tag])
            target.addGroup(group)


def main():
    settings, application = quickfix.SessionSettings(sys.argv[1]), Application()
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings)
    initiator.start()
    for line in sys.stdin:
        type, body = line.split()
        message = quickfix.Message()
        message.getHeader().setField(35, type)
        fill(message, [(int(f.split("=")[0]), f.split("=")[1]) for f in body.split("|")])
        quickfix.Session.sendToTarget(message, application.session)
    os._exit(0)


if __name__ == "__main__":
    main()
