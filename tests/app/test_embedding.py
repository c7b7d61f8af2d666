"""The app as a platform team uses it: guarded, mounted, included and traced."""

import re

import pytest
from fastapi import Depends, FastAPI, Header, HTTPException, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from fastapi.testclient import TestClient
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.routing import Mount

import pricing_core as pc
from app.main import create_app
from app.settings import Settings
from benchmarks.examples import EXAMPLES, OPERATIONS
from pricing_core.base.pricer import Pricer
from tests.sheets import FILES

PRICE, SURVIVAL = "/v1/cds/price", "/v1/survival-curve"
BATCH = {"requests": [{"id": route, "route": route, "body": EXAMPLES[route]} for route in (PRICE, SURVIVAL)]}
# One of each kind of route.
REQUESTS = {
    PRICE: {"json": EXAMPLES[PRICE]},
    "/v1/batch": {"json": BATCH},
    "/v1/cds/book-files": {"files": {name: ("f", data) for name, data in FILES.items()}},
}


def new_app(api_keys="", **options):
    return create_app(Settings(access_log=False, api_keys=api_keys), **options)


def statuses(client, prefix="", **options):
    return [client.post(prefix + path, **request, **options).status_code for path, request in REQUESTS.items()]


def in_batch(client, prefix="", **options):
    return [answer["status"] for answer in client.post(f"{prefix}/v1/batch", json=BATCH, **options).json()["responses"]]


def mounted(app, **options):
    parent = FastAPI(**options)
    parent.mount("/credit", app)
    return parent


def included(app, **options):
    parent = FastAPI(**options)
    parent.include_router(app.router, prefix="/credit")
    return parent


def under_starlette(app, **options):
    return Starlette(routes=[Mount("/credit", app)], **options)


def mounted_twice(app, **options):
    between = FastAPI()
    between.mount("/", app)
    return mounted(between, **options)


async def deny_prices(request, call_next):
    return PlainTextResponse("Not for you.", 403) if request.url.path.endswith(PRICE) else await call_next(request)


def require_desk(x_desk: str = Header("")):
    if not x_desk:
        raise HTTPException(403, "Name your desk.")


def test_no_route_is_served_outside_the_middleware_and_the_dependencies():
    guarded, closed = new_app(dependencies=[Depends(require_desk)]), new_app()

    @closed.middleware("http")
    async def deny(request, call_next):
        return Response(status_code=401)

    assert {route.path for route in closed.routes if route.path.startswith("/v1")} == OPERATIONS.keys()
    for path in OPERATIONS:
        request = REQUESTS.get(path) or ({"json": EXAMPLES[path]} if path in EXAMPLES else {"files": {"quotes": b""}})
        assert TestClient(closed).post(path, **request).status_code == 401
        problem = TestClient(guarded).post(path, **request).json()
        assert (problem["status"], problem["code"], problem["detail"]) == (403, "forbidden", "Name your desk.")


def test_a_dependency_can_be_met_and_overridden():
    app = new_app(dependencies=[Depends(require_desk)])
    assert statuses(TestClient(app), headers={"x-desk": "flow"}) == [200] * 3
    app.dependency_overrides[require_desk] = lambda: None
    assert statuses(TestClient(app)) + in_batch(TestClient(app)) == [200] * 5


def test_a_dependency_reads_the_body_and_sets_headers():
    async def inspect(request: Request, response: Response):
        is_form = "form" in request.headers["content-type"]
        response.headers["x-fields"] = " ".join(await request.form() if is_form else await request.json())

    client = TestClient(new_app(dependencies=[Depends(inspect)]))
    assert [client.post(path, **request).headers["x-fields"] for path, request in REQUESTS.items()] == [
        "valuation_date model trade risk",
        "requests",
        "quotes trades rates",
    ]


def test_a_batch_is_no_way_around_a_dependency_on_one_route():
    def no_prices(request: Request):
        if request.scope["route"].operation_id == "price_cds":
            raise HTTPException(403)

    assert in_batch(TestClient(new_app(dependencies=[Depends(no_prices)]))) == [403, 200]
    assert in_batch(TestClient(included(new_app(), dependencies=[Depends(no_prices)])), "/credit") == [403, 200]


@pytest.mark.parametrize("embed", [None, mounted, included, under_starlette, mounted_twice])
def test_a_batch_is_no_way_around_middleware_on_one_path(embed):
    guard = {"middleware": [Middleware(BaseHTTPMiddleware, dispatch=deny_prices)]}
    client, prefix = (TestClient(embed(new_app(), **guard)), "/credit") if embed else (TestClient(new_app(**guard)), "")
    refused, served = client.post(f"{prefix}/v1/batch", json=BATCH).json()["responses"]
    assert (refused["status"], refused["body"]["detail"], served["status"]) == (403, "Not for you.", 200)


@pytest.mark.parametrize("embed", [None, included])
def test_an_exception_handler_takes_over_the_errors(embed):
    app, prefix = (embed(new_app()), "/credit") if embed else (new_app(), "")

    @app.exception_handler(pc.PricingError)
    async def as_teapot(request, error):
        return JSONResponse({"field": error.faults[0].pointer}, 418)

    client = TestClient(app)
    assert client.post(prefix + PRICE, json={}).json() == {"field": "/model"}
    assert client.post(f"{prefix}/v1/cds/quote-sheet", files={"quotes": b""}).json() == {"field": "/quotes"}
    batch = client.post(f"{prefix}/v1/batch", json={"requests": [{"id": 1, "route": PRICE, "body": {}}]})
    assert batch.json()["responses"] == [{"id": 1, "status": 418, "body": {"field": "/model"}}]


@pytest.mark.parametrize("embed", [mounted, included, None])
def test_keys_pages_errors_and_metrics_are_right_under_a_prefix(embed):
    app, key = new_app(api_keys="secret"), {"x-api-key": "secret"}
    client = TestClient(embed(app)) if embed else TestClient(app, root_path="/credit")
    assert statuses(client, "/credit") == [401] * 3
    assert statuses(client, "/credit", headers=key) + in_batch(client, "/credit", headers=key) == [200] * 5
    refusal = client.post(f"/credit{PRICE}", json={}, headers=key)
    assert (refusal.headers["content-type"], "x-request-id" in refusal.headers) == ("application/problem+json", True)

    for page in ("/credit/", "/credit/docs"):
        links = re.findall(r'(?:src|href)="([^"]+)"', client.get(page).text)
        assert {client.get(f"/credit/{link}").status_code for link in links} == {200}
    spec = client.get("/credit/openapi.json").json()
    assert (spec["servers"], PRICE in spec["paths"]) == ([{"url": "/credit"}], True)

    assert (client.get("/credit/health").status_code, client.get("/credit/metrics").status_code) == (200, 401)
    metrics = client.get("/credit/metrics", headers=key).text
    assert f'hazardline_requests_total{{route="{PRICE}",status="200"}} 1.0' in metrics
    assert '"other"' not in metrics


def test_a_batch_that_cannot_find_the_outermost_guard_is_refused_until_it_is_named():
    app, guard = new_app(), Middleware(BaseHTTPMiddleware, dispatch=deny_prices)
    outermost = Starlette(routes=[Mount("/all", mounted(app))], middleware=[guard])
    assert in_batch(TestClient(outermost), "/all/credit") == [501, 501]
    app.state.outermost_app = outermost
    assert in_batch(TestClient(outermost), "/all/credit") == [403, 200]


def test_an_including_app_handles_the_faults(monkeypatch):
    monkeypatch.setattr(Pricer, "price", lambda *_: 1 / 0)
    host = included(new_app(), exception_handlers={Exception: lambda *_: Response(status_code=599)})
    assert (
        TestClient(host, raise_server_exceptions=False).post(f"/credit{PRICE}", json=EXAMPLES[PRICE]).status_code == 599
    )


def test_a_header_that_a_dependency_misses_gets_a_problem_document():
    def desk(x_desk: str = Header()): ...

    reply = TestClient(new_app(dependencies=[Depends(desk)])).post(PRICE, **REQUESTS[PRICE])
    assert (reply.json()["code"], reply.json()["detail"]) == ("invalid_input", "header x-desk: Field required.")


def test_the_spec_of_an_including_app_has_the_routes():
    assert f"/credit{PRICE}" in included(new_app()).openapi()["paths"]


@pytest.mark.needs("opentelemetry.instrumentation.fastapi")
@pytest.mark.parametrize("path", REQUESTS)
def test_opentelemetry_names_a_span_for_the_route(path):
    instrumentation, trace, export, memory = map(
        pytest.importorskip,
        (
            "opentelemetry.instrumentation.fastapi",
            "opentelemetry.sdk.trace",
            "opentelemetry.sdk.trace.export",
            "opentelemetry.sdk.trace.export.in_memory_span_exporter",
        ),
    )
    app, provider, spans = new_app(), trace.TracerProvider(), memory.InMemorySpanExporter()
    provider.add_span_processor(export.SimpleSpanProcessor(spans))
    instrumentation.FastAPIInstrumentor.instrument_app(app, tracer_provider=provider, exclude_spans=["receive", "send"])
    assert TestClient(app).post(path, **REQUESTS[path]).status_code == 200
    within = [f"POST {route}" for route in (PRICE, SURVIVAL) if path == "/v1/batch"]
    assert [span.name for span in spans.get_finished_spans()] == [*within, f"POST {path}"]
    assert len({span.context.trace_id for span in spans.get_finished_spans()}) == 1
