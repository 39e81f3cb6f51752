"""uvicorn host:app: an app of your own, with the gateway under /scholar."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI

from florilegium import create_app

gateway = create_app(os.environ.get("FLORILEGIUM_CONFIG"))


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    # A mounted app gets no lifespan events. This opens the library at the start, and closes it cleanly.
    async with gateway.lifespan():
        yield


app = FastAPI(lifespan=lifespan)
app.mount("/scholar", gateway)


@app.get("/")
def home() -> dict[str, str]:
    return {"search": "/scholar/", "graphql": "/scholar/graphql"}
