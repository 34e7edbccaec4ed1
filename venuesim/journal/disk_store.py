"""Old stream data on disk, so that a day-long run does not fill memory."""

import tempfile
import weakref
from array import array

from venuesim.protocols.exchange.stream import StreamStore


class DiskStore(StreamStore):
    """A temporary file, which vanishes with the process. A journal can rebuild it."""

    def __init__(self) -> None:
        super().__init__()
        self._file = tempfile.TemporaryFile(prefix="venuesim-")  # noqa: SIM115
        self._ends = array("q", [0])
        # A client may still be reading a replay when its day ends, so it goes only with its
        # streams.
        weakref.finalize(self, self._file.close)

    def fresh(self) -> StreamStore:
        return DiskStore()

    def put(self, blob: bytes) -> int:
        self._file.seek(self._ends[-1])
        self._file.write(blob)
        self._ends.append(self._ends[-1] + len(blob))
        return len(self._ends) - 2

    def get(self, handle: int) -> bytes:
        self._file.seek(self._ends[handle])
        return self._file.read(self._ends[handle + 1] - self._ends[handle])
