import copy
import itertools
import json
import re

import jsonschema
import pytest

from app.routes.examples import MODEL
from benchmarks.examples import EXAMPLES
from pricing_core.base.pricer import Pricer
from tests.sheets import FILES

JSON = {"content-type": "application/json"}
SURVIVAL, BODY = "/v1/survival-curve", {"model": MODEL, "times": [1]}


def problem(reply, status):
    assert (reply.status_code, reply.headers["content-type"]) == (status, "application/problem+json"), reply.text
    document = reply.json()
    assert document.keys() == {"type", "title", "status", "detail", "code", "errors"}
    assert document["status"] == status
    return document["code"], document["errors"][0]["pointer"]


def test_every_example_in_the_spec_runs_and_fits_its_schema(client):
    spec = client.get("/openapi.json").json()
    bodies = {
        p: item["post"]["requestBody"]["content"].get("application/json")
        for p, item in spec["paths"].items()
        if "post" in item
    }
    assert sum(body is None for body in bodies.values()) == 7
    for path, body in bodies.items():
        if body:
            reply = client.post(path, json=body["example"])
            assert reply.status_code == 200, reply.text
            schema = spec["paths"][path]["post"]["responses"]["200"]["content"]["application/json"]["schema"]
            jsonschema.validate(body["example"], body["schema"] | {"components": spec["components"]})
            jsonschema.validate(reply.json(), schema | {"components": spec["components"]})


def places(node, path=()):
    for key, child in node.items() if isinstance(node, dict) else list(enumerate(node))[:1]:
        yield (*path, key), child
        if isinstance(child, dict | list):
            yield from places(child, (*path, key))


@pytest.mark.parametrize("route", EXAMPLES)
def test_no_value_in_any_field_gives_a_500_or_a_null(client_with, route):
    client = client_with(work_budget=60_000)
    for path, original in places(EXAMPLES[route]):
        extremes = (
            (0, 1e-300, 1, 5, 100, 1e6, -1, 10**400)
            if isinstance(original, int | float)
            else (None, [], {}, "2499-12-31")
        )
        for value in extremes:
            body = holder = copy.deepcopy(EXAMPLES[route])
            for step in path[:-1]:
                holder = holder[step]
            holder[path[-1]] = value
            reply = client.post(route, json=body)
            assert reply.status_code in (200, 422), (path, value)
            assert reply.status_code == 422 or not re.search(r"[:,\[]null", reply.text), (path, value)


@pytest.mark.parametrize(
    ("body", "status", "pointer"),
    [
        (b"", 400, ""),
        (b'{"times": [1], "times": [2]}', 400, ""),
        (b'{"model": "\\ud800"}', 400, ""),
        (b'{"model": "\xff"}', 400, ""),
        (b"[" * 33 + b"]" * 33, 400, ""),
        (b'{"a":' * 100_000, 400, ""),
        (b"[" * 32 + b"]" * 32, 422, ""),
        (b'{"model": {"intensity": {"type": "flat", "rate": NaN}}, "times": [1]}', 422, "/model/intensity/rate"),
        (b'{"model": {"intensity": {"type": "flat", "rate": 0}}, "times": [1e999]}', 422, "/times/0"),
        (b'{"model": {"intensity": {"type": ["flat"]}}, "times": [1]}', 422, "/model/intensity/type"),
        (b'{"model": {"intensity": {"type": "flat", "rate": 0}}, "times": [1], "a/b": 0}', 422, "/a~1b"),
    ],
    ids=range(11),
)
def test_a_bad_body_gets_a_problem(client, body, status, pointer):
    assert problem(client.post(SURVIVAL, content=body, headers=JSON), status)[1] == pointer


def test_an_unknown_field_gets_a_suggestion_from_its_own_object(client):
    convert = "/v1/cds/convert"
    body = {"spread" if key == "quoted_spread" else key: value for key, value in EXAMPLES[convert].items()}
    assert client.post(convert, json=body).json()["detail"].endswith("Did you mean `quoted_spread`?")
    # `spread` is a field of other requests, and of none that can stand here.
    assert client.post(SURVIVAL, json=BODY | {"spreads": 1}).json()["detail"].endswith("Remove it.")
    misspelt = {"intensity": {"type": "flat", "rate": 0, "rates": 0}}
    assert client.post(SURVIVAL, json=BODY | {"model": misspelt}).json()["detail"].endswith("Did you mean `rate`?")
    assert problem(client.post(SURVIVAL, json=dict.fromkeys(range(200_000), 0)), 422) == ("invalid_input", "")


def test_a_byte_order_mark_and_a_charset_are_fine(client):
    reply = client.post(
        SURVIVAL,
        content=json.dumps(BODY).encode("utf-8-sig"),
        headers={"content-type": "Application/JSON; charset=utf-8"},
    )
    assert reply.content == client.post(SURVIVAL, json=BODY).content


def test_wrong_type_route_and_method(client):
    assert problem(client.post(SURVIVAL, data={"a": 1}), 415)[0] == "unsupported_media_type"
    assert problem(client.post("/v1/cds/book-files", json={}), 415)[0] == "unsupported_media_type"
    assert problem(client.get("/v1/nothing"), 404)[0] == "not_found"
    assert problem(client.get(SURVIVAL), 405) == problem(client.post("/health"), 405)


def test_limits_are_settings(client_with):
    client = client_with(max_body_bytes=2_000, max_times=2, max_years=10, max_batch=1, max_trades=1)
    assert problem(client.post(SURVIVAL, content=b" " * 2_001, headers=JSON), 413)[0] == "body_too_large"
    assert problem(client.post(SURVIVAL, content=iter([b" " * 1_500] * 2), headers=JSON), 413)[0] == "body_too_large"
    assert problem(client.post(SURVIVAL, json=BODY | {"times": [1, 2, 3]}), 422) == ("limit_exceeded", "/times")
    assert problem(client.post(SURVIVAL, json=BODY | {"times": [11]}), 422) == ("limit_exceeded", "/times/0")
    book = "/v1/cds/book"
    assert problem(client.post(book, json=EXAMPLES[book]), 422) == ("limit_exceeded", "/trades")
    requests = [{"id": 1, "route": SURVIVAL, "body": BODY}] * 2
    assert problem(client.post("/v1/batch", json={"requests": requests}), 422) == ("limit_exceeded", "/requests")


def test_a_small_body_with_much_work_moves_to_a_thread_and_is_compressed(client):
    body = {"model": MODEL, "recovery": 0.4, "maturities": [k / 7.1 for k in range(1, 400)]}
    reply = client.post("/v1/cds/spread", json=body)
    assert (reply.status_code, reply.headers["content-encoding"]) == (200, "gzip")
    plain = client.post("/v1/cds/spread", json=body, headers={"accept-encoding": "gzip;q=0"})
    assert "content-encoding" not in plain.headers
    assert plain.content == reply.content


def test_a_batch_gives_each_request_what_it_would_get_alone(client):
    bodies = [BODY, BODY | {"times": [-1]}, 7]
    requests = [{"id": f'"{index}', "route": SURVIVAL, "body": body} for index, body in enumerate(bodies)]
    *answers, nested = client.post(
        "/v1/batch", json={"requests": [*requests, {"id": 4, "route": "/v1/batch", "body": {}}]}
    ).json()["responses"]
    for request, answer in zip(requests, answers, strict=True):
        alone = client.post(SURVIVAL, json=request["body"])
        assert answer == {"id": request["id"], "status": alone.status_code, "body": alone.json()}
    assert nested["status"] == 404


def test_a_batch_shares_one_work_budget(client_with, monkeypatch):
    requests = [{"id": index, "route": SURVIVAL, "body": BODY} for index in range(100)]
    monkeypatch.setattr("time.thread_time", lambda: 0.0)
    answers = client_with(work_budget=2_000).post("/v1/batch", json={"requests": requests}).json()["responses"]
    assert (answers[0]["status"], answers[-1]["body"]["code"]) == (200, "limit_exceeded")


def test_a_batch_that_runs_out_of_time_keeps_its_first_answers(client_with, monkeypatch):
    monkeypatch.setattr("time.thread_time", itertools.count(step=0.1).__next__)
    requests = [{"id": index, "route": SURVIVAL, "body": BODY} for index in range(300)]
    reply = client_with().post("/v1/batch", json={"requests": requests})
    answers = reply.json()["responses"]
    assert (answers[0]["status"], answers[-1]["body"]["code"]) == (200, "limit_exceeded")
    assert reply.headers["content-encoding"] == "gzip"


@pytest.mark.parametrize("route", EXAMPLES)
def test_a_quick_try_that_runs_out_of_time_gives_the_same_reply_from_a_thread(client, monkeypatch, route):
    monkeypatch.setattr("time.thread_time", lambda: 0.0)
    expected = client.post(route, json=EXAMPLES[route])
    # The quick try's 8 ms pass at its third checkpoint, and the clock then stands still.
    readings = iter([0.0, 0.0, 0.0])
    monkeypatch.setattr("time.thread_time", lambda: next(readings, 1.0))
    reply = client.post(route, json=EXAMPLES[route])
    assert (reply.status_code, reply.content) == (200, expected.content)


def test_api_keys_guard_all_but_health_and_the_pages(client_with):
    client = client_with(api_keys="first, second")
    for path in ("/health", "/", "/docs", "/openapi.json", "/static/docs.js", "/static/swagger/swagger-ui.css"):
        assert client.get(path).status_code == 200
    for headers in ({}, {"x-api-key": ""}, {"x-api-key": "firs"}, {"authorization": "Basic first"}):
        assert problem(client.post(SURVIVAL, json=BODY, headers=headers), 401)[0] == "unauthorized"
        assert client.get("/metrics", headers=headers).status_code == 401
    for headers in ({"x-api-key": "first"}, {"authorization": "bearer second"}):
        assert client.post(SURVIVAL, json=BODY, headers=headers).status_code == 200


def test_cors_is_off_unless_an_origin_is_named(client, client_with):
    origin = {"origin": "https://desk.example"}
    assert "access-control-allow-origin" not in client.post(SURVIVAL, json=BODY, headers=origin).headers
    asking = origin | {
        "access-control-request-method": "POST",
        "access-control-request-headers": "x-api-key,content-type",
    }
    preflight = client_with(cors_origins="https://desk.example", api_keys="key").options(SURVIVAL, headers=asking)
    assert (preflight.status_code, preflight.headers["access-control-allow-origin"]) == (200, "https://desk.example")


def test_logs_are_json_with_an_id_and_no_body(client_with, capfd):
    client = client_with(access_log=True)
    assert (
        client.post(SURVIVAL, json={"secret": 1}, headers={"x-request-id": "mine-1"}).headers["x-request-id"]
        == "mine-1"
    )
    made_up = client.get('/a"%0Ab', headers={"x-request-id": 'bad "id"'}).headers["x-request-id"]
    output = capfd.readouterr().out
    first, second = map(json.loads, output.splitlines())
    assert (first["request_id"], first["status"], second["request_id"], second["path"]) == (
        "mine-1",
        422,
        made_up,
        '/a"\nb',
    )
    assert "secret" not in output


def test_a_fault_of_the_service_is_a_problem_too(client, monkeypatch):
    monkeypatch.setattr(Pricer, "price", lambda *_: 1 / 0)
    assert problem(client.post(SURVIVAL, json=BODY), 500)[0] == "internal_error"


@pytest.mark.parametrize("path", ["/", "/docs", "/health", "/metrics", "/openapi.json", "/static/style.css"])
def test_head_works_wherever_get_does(client, path):
    head, get = client.head(path), client.get(path)
    assert (head.status_code, head.content, head.headers["content-type"]) == (200, b"", get.headers["content-type"])


@pytest.mark.parametrize(
    ("header", "coding"),
    [
        ("", None),
        ("GZIP", "gzip"),
        ("*", "gzip"),
        ("br, x-gzip;q=0.5", "gzip"),
        ("gzip ; q=0.000", None),
        ("*, gzip;q=0", None),
        ("gzip;q=0.5, identity", None),
        ("notgzip", None),
    ],
)
def test_accept_encoding(client, header, coding):
    headers = {"accept-encoding": header}
    replies = (
        client.post(SURVIVAL, json=BODY | {"times": [1] * 1_000}, headers=headers),
        client.get("/openapi.json", headers=headers),
        client.get("/static/swagger/swagger-ui.css", headers=headers),
    )
    assert [(r.status_code, r.headers.get("content-encoding"), r.headers["vary"]) for r in replies] == [
        (200, coding, "accept-encoding")
    ] * 3


def test_a_client_that_refuses_plain_bytes_gets_gzip_or_406(client):
    reply = client.post(SURVIVAL, json=BODY, headers={"accept-encoding": "gzip, identity;q=0"})
    assert (reply.headers["content-encoding"], reply.json()["times"]) == ("gzip", [1])
    assert problem(client.post(SURVIVAL, json=BODY, headers={"accept-encoding": "br, *;q=0"}), 406)


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("*/*", "application/json"),
        ("text/html, image/gif, *; q=.2, */*; q=.2", "application/json"),
        ("text/html", "application/json"),
        ("application/json, text/csv", "application/json"),
        ("Text/CSV; charset=utf-8", "text/csv"),
        ("application/json;q=0.5, text/*", "text/csv"),
        ("text/csv;q=0, */*;q=0.1", "application/json"),
        ("application/json;q=0", "application/problem+json"),
        ("*/*;q=0", "application/problem+json"),
    ],
)
def test_accept(client, accept, media_type):
    reply = client.post("/v1/cds/book-files", files=FILES, headers={"accept": accept})
    assert reply.headers["content-type"].partition(";")[0] == media_type
    assert reply.status_code == (406 if "problem" in media_type else 200)


@pytest.mark.parametrize("body", [b"null", b"7", b'""', b"[]"])
@pytest.mark.parametrize("route", [SURVIVAL, "/v1/batch"])
def test_json_that_is_no_object(client, route, body):
    assert problem(client.post(route, content=body, headers=JSON), 422) == ("invalid_input", "")


def test_a_form_without_its_file_or_with_an_unknown_part(client):
    assert problem(client.post("/v1/cds/quote-sheet", files={"unit": (None, "")}), 422) == ("invalid_input", "/quotes")
    assert problem(client.post("/v1/cds/book-files", files=FILES, data={"units": "bp"}), 422)[1] == "/units"


def test_work_that_needs_more_memory_than_the_worker_has_is_refused(client_with):
    body = {"loss_model": EXAMPLES["/v1/portfolio/loss-distribution"]["loss_model"], "times": list(range(1, 2_000))}
    reply = client_with(memory_bytes=2**27, max_years=1_000).post(
        "/v1/portfolio/loss-distribution", json=body | {"times": [time / 400 for time in body["times"]]}
    )
    assert problem(reply, 422)[0] == "limit_exceeded"
    assert "MB of memory" in reply.json()["detail"]


def test_a_self_exciting_simulation_that_explodes_is_refused_before_it_runs(client):
    body = EXAMPLES["/v1/simulate/losses"]
    reply = client.post("/v1/simulate/losses", json=body | {"loss_model": body["loss_model"] | {"delta": 8}})
    assert problem(reply, 422) == ("limit_exceeded", "/paths")
    assert "explodes" in reply.json()["detail"]
