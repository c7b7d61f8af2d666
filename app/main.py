"""The application. `hazardline serve` runs it; any ASGI server can, as `app.main:app`."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp

from app import VERSION
from app.http.dispatch import Dispatch
from app.http.metrics import Metrics
from app.http.middleware import Observe, RequireKey
from app.http.problems import HttpError, problem
from app.http.spec import build_spec
from app.routes import ENDPOINTS
from app.routes.pages import add_pages
from app.settings import Settings
from app.tuning import tune_worker

_DESCRIPTION = """Stateless credit pricing: the same request always gets the same reply.

Rates, spreads, coupons, recoveries, upfronts and attachment points are decimals: `0.01` is 100 bp. A time is a
number of years, or an ISO date counted ACT/365F from `valuation_date`. Every reply has `warnings`, and every
error is an RFC 9457 problem document that points to the field at fault."""


class Hazardline(FastAPI):
    def __init__(self, settings: Settings):
        super().__init__(
            title="Hazardline", version=VERSION, description=_DESCRIPTION, docs_url=None, redoc_url=None,
            redirect_slashes=False, lifespan=_lifespan, exception_handlers={HTTPException: _as_problem},
        )  # fmt: skip
        self._settings, self._metrics = settings, Metrics()
        self.add_middleware(GZipMiddleware, minimum_size=settings.compress_from_bytes, compresslevel=1)
        add_pages(self, self._metrics)

    def build_middleware_stack(self) -> ASGIApp:
        """From the inside out."""
        settings = self._settings
        stack: ASGIApp = Dispatch(super().build_middleware_stack(), ENDPOINTS, settings)
        if settings.api_keys:
            stack = RequireKey(stack, settings.api_keys)
        if settings.cors_origins:
            headers = ["Authorization", "X-API-Key", "X-Request-ID"]
            exposed = ["X-Request-ID", "Retry-After", "X-Hazardline-Warnings"]
            stack = CORSMiddleware(stack, settings.cors_origins, ["GET", "POST"], headers, expose_headers=exposed)
        routes = {getattr(route, "path", "") for route in (*self.routes, *ENDPOINTS)}
        return Observe(stack, self._metrics, routes, settings.access_log)

    def openapi(self) -> dict[str, Any]:
        self.openapi_schema = self.openapi_schema or build_spec(self, ENDPOINTS)
        return self.openapi_schema


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    tune_worker()
    yield


async def _as_problem(request: Request, error: HTTPException) -> Response:
    code, message = {
        404: ("not_found", "There is no such route. `/docs` lists them all."),
        405: ("method_not_allowed", "This route takes GET."),
    }.get(error.status_code, ("invalid_request", "The request cannot be served."))
    reply = problem(HttpError(error.status_code, code, message))
    return Response(reply.body, reply.status, error.headers, reply.content_type.decode())


app = Hazardline(Settings())
