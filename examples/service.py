"""A search as server-sent events. It saves when its client leaves, and the next request goes on from there.

python examples/service.py 8000
curl -N http://127.0.0.1:8000/search --data-binary @shop.txt
"""

import hashlib
import json
import sys
from contextlib import AsyncExitStack
from pathlib import Path

import anyio
import uvicorn
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse, StreamingResponse
from starlette.routing import Route

import tpstream

FOLDER = Path("checkpoints")


class Searching(StreamingResponse):
    """The response owns the search, so the search is closed, and saved, however the response ends."""

    def __init__(self, problem, checkpoint):
        self.search = tpstream.Search(problem, checkpoint=checkpoint, budget=tpstream.Budget(time="1h"))
        super().__init__(self.messages(), media_type="text/event-stream")

    async def messages(self):
        async for event in self.search.events():
            yield f"event: {event.event}\ndata: {json.dumps(vars(event))}\n\n"

    async def __call__(self, scope, receive, send):
        async with AsyncExitStack() as stack:
            try:
                await stack.enter_async_context(self.search)
            except tpstream.InputError as error:  # another client has this search
                return await PlainTextResponse(f"{error}\n", 409)(scope, receive, send)
            await super().__call__(scope, receive, send)


async def search(request):
    shop = await request.body()
    path = FOLDER / f"{hashlib.sha256(shop).hexdigest()[:16]}.txt"
    FOLDER.mkdir(exist_ok=True)
    path.write_bytes(shop)
    try:
        problem = await anyio.to_thread.run_sync(tpstream.load, "flowshop", path)
    except tpstream.InputError as error:
        return PlainTextResponse(f"{error}\n", 400)
    return Searching(problem, path.with_suffix(".tps"))


app = Starlette(routes=[Route("/search", search, methods=["POST"])])

if __name__ == "__main__":
    uvicorn.run(app, host="127.0.0.1", port=int(sys.argv[1]))
