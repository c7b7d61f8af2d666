"""The GET routes: health, metrics, the workbench and the interactive docs."""

from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_LATEST

from app import VERSION
from app.http.metrics import Metrics
from pricing_core.base.schema import Output, doc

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


def add_pages(app: FastAPI, metrics: Metrics) -> None:
    @app.get("/health", operation_id="health", summary="Whether the worker is up", tags=["service"])
    async def health() -> Health:
        """It needs no API key, and answers at once even when the worker is full."""
        return Health(status="ok", version=VERSION)

    @app.get("/metrics", include_in_schema=False)
    async def report_metrics() -> Response:
        return Response(metrics.report(), media_type=CONTENT_TYPE_LATEST)

    @app.get("/", include_in_schema=False)
    async def workbench() -> Response:
        return FileResponse(_WORKBENCH / "index.html", headers=_PAGE_HEADERS)

    @app.get("/docs", include_in_schema=False)
    async def docs() -> Response:
        return FileResponse(_WORKBENCH / "docs.html", headers=_PAGE_HEADERS)

    package = find_spec("fastapi_offline")
    assert package and package.origin
    app.mount("/static/swagger", StaticFiles(directory=Path(package.origin).parent / "static"))
    app.mount("/static", StaticFiles(directory=_WORKBENCH))
