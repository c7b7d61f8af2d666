"""A request to a POST route, from its bytes to its reply."""

from collections.abc import Callable
from typing import Any

from fastapi import Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from app.http.bodies import FORM, as_form_data, parse_form, read_body, require_content_type
from app.http.json_parser import census_of, parse_json
from app.http.negotiation import Coding, choose_coding, choose_media_type
from app.http.replies import JSON, Reply
from app.http.scheduler import QUICK_BODY_BYTES, Job
from app.settings import Settings
from pricing_core.base.limits import untimed

# The most memory that a byte of a sheet takes on its way to a reply.
_MEMORY_PER_FORM_BYTE = 28
# The most bytes of a body that is tried on the event loop. A larger one is rarely quick,
# and a first try would only read it twice.
_SMALL_REQUEST = 8_192
_HEADERS = {
    name.encode(): name for name in ("accept", "accept-encoding", "content-encoding", "content-length", "content-type")
}


class PricingRequest(Request):
    """A request whose body is read and parsed within the limits before FastAPI, or any dependency, asks for it."""

    # Each part of a form, as it was sent.
    parts: dict[str, bytes]
    _parsed: Any
    _coding: Coding

    def __init__(self, request: Request, settings: Settings, job: Job):
        super().__init__(request.scope, request.receive)
        self.settings, self.job = settings, job
        # The headers that reading and answering need, from one pass. A list may be split over several lines.
        self._needed_headers: dict[str, str] = {}
        for name, value in request.scope["headers"]:
            if field := _HEADERS.get(name):
                before = self._needed_headers.get(field) if field.startswith("accept") else None
                self._needed_headers[field] = (
                    f"{before},{value.decode('latin-1')}" if before else value.decode("latin-1")
                )

    async def read(self, files: set[str]) -> None:
        """Reads the body: as a form if the route takes files, and otherwise as JSON."""
        job, headers = self.job, self._needed_headers
        self._body = body = await read_body(self, headers.get("content-length", ""), self.settings, job.hold_body)
        require_content_type(headers, FORM if files else JSON)
        self._coding = choose_coding(headers.get("accept-encoding", ""))
        if files:
            job.expect_memory(_MEMORY_PER_FORM_BYTE * len(body))
            self.parts = await job.run(lambda: parse_form(body, headers["content-type"]))
            self._parsed = as_form_data(self.parts, files)
        elif len(body) <= QUICK_BODY_BYTES:
            self._parsed = parse_json(body)
        else:
            census = await run_in_threadpool(census_of, body) if len(body) > 2**22 else census_of(body)
            room = job.expect_memory(census.memory)
            self._parsed = await job.run(
                lambda: parse_json(body, self.settings.most_items, room, census), leaves_cycles=False
            )

    def release_body(self) -> None:
        """Frees a large body once it has been read, since the work and its reply may be larger still."""
        if len(self._body) > QUICK_BODY_BYTES and isinstance(self._parsed, dict):
            self._parsed.clear()

    async def json(self) -> Any:
        return self._parsed

    async def form(self, **limits: Any) -> FormData:  # type: ignore[override]
        return self._parsed if isinstance(self._parsed, FormData) else FormData()

    def media_type(self, *offered: str) -> str:
        """The offered media type that the client prefers."""
        return choose_media_type(self._needed_headers.get("accept", ""), offered)

    async def answer(self, work: Callable[[], Reply], extra: Response) -> Reply:
        """Runs the work where it belongs. `extra` holds the headers and cookies that dependencies have set."""
        may_be_quick = len(self._body) <= _SMALL_REQUEST
        reply = await self.job.run(lambda: self._encoded(work()), may_be_quick=may_be_quick)
        reply.raw_headers += extra.raw_headers
        return reply

    def _encoded(self, reply: Reply) -> Reply:
        if reply.size < self.settings.compress_from_bytes and self._coding.takes_identity:
            return reply
        reply.headers.add_vary_header("accept-encoding")
        # A finished reply is not refused for the time that this takes: a batch may have used all of its own.
        with untimed():
            return reply.gzipped() if self._coding.prefers_gzip else reply
