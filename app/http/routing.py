"""The class of every route. Keys, limits, errors and logs live here, so they go wherever the router is included."""

from collections.abc import Callable, Coroutine
from typing import Any, ClassVar

from fastapi import Request, Response
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from app.http.bodies import file_fields
from app.http.observer import CLIENT_LEFT, OBSERVATION
from app.http.problems import HttpError, problem
from app.http.replies import Reply
from app.http.request import PricingRequest
from app.http.scheduler import Job
from app.http.service import Service
from pricing_core.base.errors import PricingError

Handler = Callable[[Request], Coroutine[Any, Any, Response]]

# The key of the `Job` in a request's scope. A request within a batch finds the batch's job there.
JOB = "hazardline.job"
_OPEN_PATHS = frozenset({"/", "/docs", "/health", "/openapi.json", "/static/{path}"})


class ServiceRoute(APIRoute):
    service: ClassVar[Service]

    @classmethod
    def of(cls, service: Service) -> type["ServiceRoute"]:
        return type(cls.__name__, (cls,), {"service": service})

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        if JOB in scope:
            await super().handle(scope, receive, send)
        elif OBSERVATION in scope:
            await self._handle_as_job(scope, receive, send)
        else:  # The router is included in another app.
            await self.service.observer.observe(self._handle_as_job, scope, receive, send, is_guest=True)

    async def _handle_as_job(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Without any prefix, so that a label is the same wherever the app is mounted.
        scope[OBSERVATION].route = self.path_format
        scope[JOB] = job = Job(self.service.scheduler, receive, scope["path"])
        try:
            await super().handle(scope, receive, send)
        finally:
            job.finish()

    def get_route_handler(self) -> Handler:
        handle, files = super().get_route_handler(), self._file_fields()

        async def handle_strictly(request: Request) -> Response:
            job: Job = request.scope[JOB]
            try:
                if self.path_format not in _OPEN_PATHS:
                    self.service.keys.require(request)
                if self.body_field:
                    request = PricingRequest(request, self.service.settings, job)
                    await request.read(files)
                response = await handle(request)
            except ClientDisconnect:
                return Response(status_code=CLIENT_LEFT)
            except (HttpError, PricingError) as error:
                if _app_has_handler(request, error):
                    raise
                response = problem(error)
            if job.path == request.scope["path"]:
                job.finish(response.size if isinstance(response, Reply) else 0)
            return response

        return handle_strictly

    def _file_fields(self) -> set[str]:
        return file_fields(self.body_field.field_info.annotation) if self.body_field else set()


def _app_has_handler(request: Request, error: Exception) -> bool:
    """Whether the app that serves this request has a handler for the error, short of the one for every fault."""
    handlers = request.app.exception_handlers
    return any(kind in handlers for kind in type(error).__mro__ if kind is not Exception)
