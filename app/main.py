"""The application. `hazardline serve` runs it; any ASGI server can, as `app.main:app`."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.types import Receive, Scope, Send

from app import VERSION
from app.http.problems import PROBLEMS, HttpError, internal_error, problem, status_phrase
from app.http.replies import JSON
from app.http.routing import ServiceRoute
from app.http.service import Service
from app.http.subrequests import MOUNTED_ON
from app.routes import add_routes
from app.settings import Settings
from app.tuning import tune_worker

_DESCRIPTION = """Stateless credit pricing: the same request always gets the same reply.

Rates, spreads, coupons, recoveries, upfronts and attachment points are decimals: `0.01` is 100 bp. A time is a
number of years, or an ISO date counted ACT/365F from `valuation_date`. Every reply has `warnings`, and every
error is an RFC 9457 problem document that points to the field at fault."""
_KEYS = {
    "bearerKey": {"type": "http", "scheme": "bearer", "description": "Only if `HAZARDLINE_API_KEYS` is set."},
    "headerKey": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same key."},
}


class Hazardline(FastAPI):
    def __init__(self, settings: Settings, **options: Any):
        self._service = service = Service(settings)

        @asynccontextmanager
        async def lifespan(app: FastAPI) -> AsyncIterator[None]:
            await service.ready()
            tune_worker()
            yield

        defaults: dict[str, Any] = {
            "title": "Hazardline",
            "version": VERSION,
            "description": _DESCRIPTION,
            "lifespan": lifespan,
            "root_path": settings.root_path,
            "redirect_slashes": False,
            # Hazardline's pages serve the spec and the docs, under any prefix and without a CDN.
            "openapi_url": None,
            # Client generators drop a reply whose schema is split in two.
            "separate_input_output_schemas": False,
            # FastAPI's own records would hold the text of exceptions, which may quote a request.
            "telemetry": {"logs": False, "metrics": False},
        }
        handlers = {
            HTTPException: _as_problem,
            RequestValidationError: _as_invalid_input,
            Exception: _as_internal_error,
            **options.pop("exception_handlers", {}),
        }
        super().__init__(**defaults | options, exception_handlers=handlers)
        self.router.route_class = ServiceRoute.of(service)
        add_routes(self.router, service, self.openapi)
        self.router.route_class = APIRoute
        if settings.cors_origins:
            self.add_middleware(
                CORSMiddleware,
                allow_origins=settings.cors_origins,
                allow_methods=["GET", "HEAD", "POST"],
                allow_headers=["Authorization", "X-API-Key", "X-Request-ID"],
                expose_headers=["X-Request-ID", "Retry-After", "X-Hazardline-Warnings"],
            )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Logs and metrics surround all middleware, so that a request which one of them refuses is counted too."""
        scope.setdefault(MOUNTED_ON, scope.get("app"))
        await self._service.observer.observe(super().__call__, scope, receive, send)

    def openapi(self) -> dict[str, Any]:
        spec = super().openapi()
        spec["components"]["securitySchemes"] = _KEYS | spec["components"].get("securitySchemes", {})
        spec["security"] = [{}, *({name: []} for name in _KEYS)]
        # FastAPI lists each error as plain JSON too, which none of them is.
        for operation in (
            path["post"] for name, path in spec["paths"].items() if name.startswith("/v1/") and "post" in path
        ):
            for status in PROBLEMS:
                operation["responses"].get(str(status), {}).get("content", {}).pop(JSON, None)
        return spec


def create_app(settings: Settings | None = None, **options: Any) -> FastAPI:
    """A new app, by default with the settings of the environment. `options`, such as `dependencies`, are FastAPI's."""
    return Hazardline(settings or Settings(), **options)


async def _as_problem(request: Request, error: HTTPException) -> Response:
    """The problem document for a refusal by the router, or by a dependency."""
    status, headers = error.status_code, error.headers or {}
    if status < HTTPStatus.BAD_REQUEST:
        return Response(status_code=status, headers=headers)
    phrase = status_phrase(status)
    message = str(error.detail)
    if message == phrase and status == HTTPStatus.NOT_FOUND:
        message = "There is no such route. `/docs` lists them all."
    elif message == phrase and "Allow" in headers:
        message = f"This route takes {min(headers['Allow'].split(', '))}."
    return problem(HttpError(status, re.sub(r"\W+", "_", phrase.lower()), message, headers))


async def _as_invalid_input(request: Request, error: RequestValidationError) -> Response:
    """The problem document for a bad header or query that an added dependency asks for."""
    fault = error.errors()[0]
    return problem(HttpError(422, "invalid_input", f"{' '.join(map(str, fault['loc']))}: {fault['msg']}."))


async def _as_internal_error(request: Request, error: Exception) -> Response:
    return internal_error()


app = create_app()
