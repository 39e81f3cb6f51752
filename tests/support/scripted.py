"""An upstream server that gives the replies that a test lists, byte for byte."""

import asyncio
from contextlib import asynccontextmanager


def reply(status=200, body=b"ok", **headers):
    lines = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in headers.items())
    return f"HTTP/1.1 {status} X\r\nContent-Length: {len(body)}\r\nConnection: close\r\n{lines}\r\n".encode() + body


class Scripted:
    """Each step is bytes to send, or an asyncio.Event to wait for before the step after it. The last one repeats."""

    def __init__(self, steps):
        self.steps = list(steps)
        self.requests = []
        self.open = self.peak = self.abandoned = 0

    async def handle(self, reader, writer):
        self.requests.append((await reader.readuntil(b"\r\n\r\n")).decode())
        self.open += 1
        self.peak = max(self.peak, self.open)
        try:
            if isinstance(gate := self.steps[0], asyncio.Event):
                waits = [asyncio.create_task(gate.wait()), asyncio.create_task(reader.read())]
                await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
                for wait in waits:
                    wait.cancel()
                if not gate.is_set():
                    self.abandoned += 1
                    return
                writer.write(self.steps[1])
            else:
                writer.write(self.steps.pop(0) if len(self.steps) > 1 else self.steps[0])
        finally:
            self.open -= 1
            writer.close()


@asynccontextmanager
async def scripted(*steps):
    script = Scripted(steps)
    async with await asyncio.start_server(script.handle, "127.0.0.1", 0) as server:
        script.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield script
