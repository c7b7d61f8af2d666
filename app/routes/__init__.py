"""The routes, one short file a resource. Each that takes JSON has an example that runs as it stands."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fastapi import APIRouter

from app.routes import (
    batch,
    bonds,
    book,
    calibration,
    cds,
    curves,
    files,
    merton,
    options,
    pages,
    portfolio,
    simulation,
)

if TYPE_CHECKING:
    from app.http.service import Service


def add_routes(router: APIRouter, service: "Service", spec: Callable[[], dict[str, Any]]) -> None:
    """Adds all routes to one router: FastAPI would match a request again at every level of included routers."""
    for resource in (curves, cds, book, bonds, merton, options, portfolio, calibration, simulation):
        resource.add_routes(router)
    pricing_paths = {path for route in router.routes if (path := getattr(route, "path", "")).startswith("/v1/")}
    files.add_routes(router)
    batch.add_routes(router, pricing_paths)
    pages.add_routes(router, service, spec)
