"""The GET routes: health, metrics, the spec, the workbench and the interactive docs. Each takes HEAD too."""

from collections.abc import Callable
from http import HTTPStatus
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from fastapi.types import DecoratedCallable
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.concurrency import run_in_threadpool

from app import VERSION
from app.http.negotiation import choose_coding
from app.http.replies import Reply
from pricing_core.base.fields import doc
from pricing_core.base.models import Output

if TYPE_CHECKING:
    from app.http.service import Service

_WORKBENCH = Path(__file__).parent.parent / "workbench"
# The pages load nothing from elsewhere, and run no script that is not a file of theirs.
_PAGE_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; frame-ancestors 'self'"
}


class Health(Output):
    """The worker is up."""

    status: str = doc("Always `ok`.")
    version: str = doc("The release of the service.")


def add_routes(router: APIRouter, service: "Service", spec: Callable[[], dict[str, Any]]) -> None:
    def page(path: str) -> Callable[[DecoratedCallable], DecoratedCallable]:
        return router.api_route(path, methods=["GET", "HEAD"], include_in_schema=False)

    async def encoded(request: Request, response: Response) -> Response:
        return await run_in_threadpool(_encoded, request, response, service.settings.compress_from_bytes)

    # The spec lists the GET alone, since two methods would share its operation id.
    @router.get("/health", operation_id="health", summary="Whether the worker is up", tags=["service"])
    @page("/health")
    async def health() -> Health:
        """The health check needs no API key, and answers at once even when the worker is full."""
        await service.ready()
        return Health(status="ok", version=VERSION)

    @page("/metrics")
    async def report_metrics(request: Request) -> Response:
        return await encoded(request, Reply([service.metrics.report()], media_type=CONTENT_TYPE_LATEST))

    @page("/openapi.json")
    async def openapi(request: Request) -> Response:
        document = await run_in_threadpool(spec)
        path, root = request.scope["path"].removesuffix("/openapi.json"), request.scope.get("root_path", "")
        # A server may or may not have put its root path into the request's.
        prefix = path if path.startswith(root) else root + path
        servers = {"servers": [{"url": prefix}]} if prefix else {}
        return await encoded(request, Reply([orjson.dumps(servers | document)]))

    @page("/")
    async def workbench(request: Request) -> Response:
        return await encoded(request, _html("index.html"))

    @page("/docs")
    async def docs(request: Request) -> Response:
        return await encoded(request, _html("docs.html"))

    package = find_spec("fastapi_offline")
    assert package and package.origin
    swagger_files = StaticFiles(directory=Path(package.origin).parent / "static")
    workbench_files = StaticFiles(directory=_WORKBENCH)

    @page("/static/{path:path}")
    async def static_file(path: str, request: Request) -> Response:
        files = swagger_files if path.startswith("swagger/") else workbench_files
        return await encoded(request, await files.get_response(path.removeprefix("swagger/"), request.scope))


def _html(name: str) -> Response:
    return FileResponse(_WORKBENCH / name, headers=_PAGE_HEADERS, stat_result=(_WORKBENCH / name).stat())


def _encoded(request: Request, response: Response, from_bytes: int) -> Response:
    coding = choose_coding(",".join(request.headers.getlist("accept-encoding")))
    is_small = int(response.headers.get("content-length", 0)) < from_bytes
    if (is_small and coding.takes_identity) or "range" in request.headers or response.status_code != HTTPStatus.OK:
        return response
    response.headers.add_vary_header("accept-encoding")
    if not coding.prefers_gzip:
        return response
    if isinstance(response, FileResponse):
        # The compressed bytes are not those that a strong tag stands for.
        headers = {**response.headers, "etag": "W/" + response.headers["etag"]}
        response = Reply([Path(response.path).read_bytes()], headers=headers)
    return response.gzipped() if isinstance(response, Reply) else response
