"""An upstream server made of one function, for servers that choose otherwise than the stand-ins."""

import asyncio
import re
from contextlib import asynccontextmanager

from support.scripted import reply


@asynccontextmanager
async def answering(answer):
    """Gives the server's URL. `answer(target, body)` returns a status and a text or bytes."""

    async def handle(reader, writer):
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        length = re.search(r"content-length: (\d+)", head, re.IGNORECASE)
        status, text = answer(head.split()[1], (await reader.readexactly(int(length[1]) if length else 0)).decode())
        writer.write(reply(status, text if isinstance(text, bytes) else text.encode()))
        writer.close()

    async with await asyncio.start_server(handle, "127.0.0.1", 0) as server:
        yield f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
