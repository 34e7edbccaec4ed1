"""The drop's reports as text: FIX's form, with the drop's own codes and the port that it names."""

from __future__ import annotations

from venuesim.engine.instruments import Catalog
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.drop.codes import DropCross, DropLife, DropOrdType, DropRestatement
from venuesim.protocols.fix.codes import Status
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.tags import MsgType, Tag
from venuesim.protocols.fix.text import FixTextForm


class DropTextForm(FixTextForm):
    def __init__(self, catalog: Catalog) -> None:
        super().__init__(catalog, DropLife)
        self._codes[Tag.ORD_TYPE] = DropOrdType
        self._codes[Tag.CROSS_TRADE_FLAG] = DropCross
        self._codes[Tag.EXEC_RESTATEMENT_REASON] = DropRestatement

    def show(self, message: FixMessage) -> tuple[str, Fields]:
        name, fields = super().show(message)
        if port := message.get(Tag.DELIVER_TO_COMP_ID):
            fields = {"deliver_to_comp_id": port, **fields}
        return name, fields

    def matters(self, message: FixMessage) -> bool:
        quiet = (None, Status.NEW, Status.REPLACED)
        return message.type != MsgType.EXECUTION_REPORT or message.get(Tag.EXEC_TYPE) not in quiet
