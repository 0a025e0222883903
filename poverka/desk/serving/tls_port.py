"""A shared desk's port: TLS for the desk, and a redirect for a browser that was given the address without https://.

uvicorn alone would close such a connection, and the browser would say only that the computer sent nothing.
"""

import asyncio
import re
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

_TLS_HANDSHAKE = b"\x16"  # the first byte of every TLS connection
_HOST_HEADER = re.compile(rb"\r\nHost: *(\S+)\r\n", re.IGNORECASE)
_MOST_HEAD_BYTES = 16 * 1024
_PATIENCE = 30  # seconds for the first bytes
_FIRST_PAUSE = 0.001
_LONGEST_PAUSE = 0.2


class TlsPort(uvicorn.Server):
    """uvicorn on a socket whose connections are sorted first. `address_for` gives the https address for a Host."""

    def __init__(self, config: uvicorn.Config, listening: socket.socket, address_for: Callable[[str], str]) -> None:
        super().__init__(config)
        self._listening = listening
        self._address_for = address_for
        self._tasks: set[asyncio.Task[None]] = set()  # the event loop itself keeps no task alive

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets=[])
        self._listening.setblocking(False)
        self._keep(asyncio.create_task(self._accept_forever()))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for task in self._tasks:
            task.cancel()
        if not self.server_state.tasks:  # no request is being answered, so no browser need be waited for
            for connection in list(self.server_state.connections):
                connection.transport.abort()
        await super().shutdown(sockets=[])

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _accept_forever(self) -> None:
        while True:
            try:
                connection, _address = await asyncio.get_running_loop().sock_accept(self._listening)
            except OSError:  # the client has gone already, or this process has too many connections for now
                await asyncio.sleep(_LONGEST_PAUSE)
            else:
                self._keep(asyncio.create_task(self._sort(connection)))

    async def _sort(self, connection: socket.socket) -> None:
        with suppress(OSError):  # a browser that does not trust the certificate breaks off; a silent one times out
            connection.setblocking(False)
            if await asyncio.wait_for(_first_byte(connection), _PATIENCE) == _TLS_HANDSHAKE:
                loop = asyncio.get_running_loop()
                await loop.connect_accepted_socket(self._http_protocol, connection, ssl=self.config.ssl)
                return
            await asyncio.wait_for(self._redirect(connection), _PATIENCE)
        connection.close()

    def _http_protocol(self) -> asyncio.Protocol:
        """What uvicorn itself gives each connection."""
        make: Callable[..., asyncio.Protocol] = self.config.http_protocol_class
        return make(config=self.config, server_state=self.server_state, app_state={})

    async def _redirect(self, connection: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        named = _HOST_HEADER.search(await loop.sock_recv(connection, _MOST_HEAD_BYTES))
        address = self._address_for(named[1].decode("latin-1") if named else "")
        answer = f"HTTP/1.1 303 See Other\r\nLocation: {address}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
        await loop.sock_sendall(connection, answer.encode())


async def _first_byte(connection: socket.socket) -> bytes:
    """Wait for a byte without taking it. It polls, since Windows' event loop cannot watch a socket for that."""
    pause = _FIRST_PAUSE
    while True:
        with suppress(BlockingIOError):
            return connection.recv(1, socket.MSG_PEEK)
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
