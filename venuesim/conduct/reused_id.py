"""Using an order's id for a different order. To send the same order again is safe."""

from __future__ import annotations

from venuesim.conduct.rule import Rule, Said
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.exchange.observations import IdRepeated

# What an honest resend may change.
_INCIDENTAL = ("transact_time", "text")


class ReusedId(Rule):
    name = "reused-id"
    harm = (
        "The exchange takes it for a repeat of the earlier order. It is dropped or refused, often "
        "in silence, while the client believes that it is working."
    )
    remedy = (
        "Give every order of the day a new id, and keep counting across reconnects and restarts."
    )

    def see(self, happened: object) -> None:
        if not isinstance(happened, IdRepeated) or self.just_reported:
            return
        port, kept = self.port, self.port.session.requests_kept()
        *earlier, repeat = [frame for frame in kept if happened.id in frame] or [b""]
        name, fields = port.read(repeat) if repeat else ("", {})
        id = self._id(fields)
        if not any(id):
            return
        first = None
        for frame in reversed(earlier):
            old_name, old = port.read(frame)
            if self._id(old) == id and "cancel_order" not in old_name:
                if (old_name, _terms(old)) == (name, _terms(fields)):
                    return
                first = frame
        evidence = [Said(port.engine.now, ">", repeat)]
        if first is not None:
            evidence.insert(0, Said(None, ">", first))
            self.report(evidence, "id {} was already used for a different order", id[0])
        elif len(kept) == port.session.heard:
            self.report(evidence, "id {} is not above the highest so far", id[0])

    def _id(self, fields: Fields) -> list[str]:
        return [fields.get(name, "") for name in self.port.protocol.order_id]


def _terms(fields: Fields) -> Fields:
    return {name: value for name, value in fields.items() if name not in _INCIDENTAL}
