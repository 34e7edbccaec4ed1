"""An OTTO request from its bytes, or else as much of it as its rejection needs."""

from typing import Any, Final

from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.exchange.gateway import Invalid
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto.codes import RejectCode

# Cross orders and trade modifications are only ever rejected. This is where their ids are.
_ID_OFFSETS: Final = {b"X": 37, b"M": 9}


def read_request(message: bytes) -> Any:
    if message[:1] in _ID_OFFSETS:
        raise Invalid(RejectCode.NOT_ALLOWED, "crosses and trade changes are not supported")
    code = RejectCode.BAD_MESSAGE_TYPE
    try:
        shape = otto.REQUESTS.find(message)
        code = RejectCode.BAD_FORMAT
        return shape.decode(message)
    except ProtocolError as error:
        raise Invalid(code, str(error)) from None


def request_id(message: bytes) -> str:
    """The id that a rejection quotes, as far as it can be read."""
    if offset := _ID_OFFSETS.get(message[:1]):
        return message[offset : offset + 16].decode("latin-1")
    try:
        request = otto.REQUESTS.find(message).salvage(message)
    except ProtocolError:
        return ""
    return getattr(request, "cl_ord_id", "") or getattr(request, "cl_request_id", "")
