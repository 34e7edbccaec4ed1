"""The floor: a uvloop server that only frames SoupBinTCP and answers each message."""

import asyncio

import uvloop

LOGIN_ACCEPTED = b"\x00\x1fA" + b"FLOOR".rjust(10) + b"1".rjust(20)
ACCEPTED = b"\x00\x41SA" + bytes(63)


class Floor(asyncio.Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:
        self.transport = transport
        self.rest = b""

    def data_received(self, data: bytes) -> None:
        data = self.rest + data
        replies, start, size = [], 0, len(data)
        while start + 2 <= size:
            end = start + 2 + (data[start] << 8 | data[start + 1])
            if end > size:
                break
            frame = data[start + 2 : end]
            if frame[0] == 0x55:
                replies.append(ACCEPTED)
            elif frame[0] == 0x2B:
                replies.append(data[start:end])
            elif frame[0] == 0x4C:
                replies.append(LOGIN_ACCEPTED)
            start = end
        self.rest = data[start:]
        self.transport.write(b"".join(replies))


async def main() -> None:
    server = await asyncio.get_running_loop().create_server(Floor, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    # It stops by itself, should whoever started it fail to.
    await asyncio.sleep(600)


if __name__ == "__main__":
    uvloop.run(main())
