"""The real server on loopback. Nothing here is timed: `make bench ARGS=load` measures latency and memory."""

import json
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPResponse
from io import BytesIO
from pathlib import Path

import httpx
import pytest
from openpyxl import Workbook

from app.routes.examples import MODEL
from benchmarks.examples import EXAMPLES
from benchmarks.service import HAZARDLINE, serving

LONG = "/v1/simulate/defaults", {"model": MODEL, "horizon": 5, "paths": 250_000, "steps": 1}
PROBE = LONG[0], LONG[1] | {"paths": 2}
ENDLESS = LONG[0], LONG[1] | {"paths": 250_000, "steps": 2_000}
SHORT = "/v1/cds/spread", EXAMPLES["/v1/cds/spread"]


def post(url, path, body):
    return httpx.post(url + path, json=body, timeout=120)


def occupy(service, pool, work=LONG):
    """Starts long work in a worker with one place, and returns once the worker refuses more."""
    for _ in range(200):
        running = pool.submit(post, service.url, *work)
        while not running.done():
            time.sleep(0.05)
            if (refusal := post(service.url, *PROBE)).status_code == 503:
                return running, refusal
    pytest.fail("The worker was never full.")


def test_a_full_worker_refuses_long_work_serves_short_work_and_finishes_on_sigterm():
    with serving(threads=1, queue=0) as service, ThreadPoolExecutor(1) as pool:
        running, refusal = occupy(service, pool)
        assert (refusal.headers["retry-after"], refusal.json()["code"]) == ("1", "overloaded")
        assert httpx.get(f"{service.url}/health").status_code == post(service.url, *SHORT).status_code == 200
        assert not running.done()
        service.process.terminate()
        assert running.result().json()["survival"]["value"][0] == 1


def test_two_workers_give_the_same_bytes_under_concurrency_and_count_every_request(tmp_path):
    paths = ("/v1/cds/price", "/v1/cds/book", "/v1/cds/option", "/v1/simulate/losses")
    requests = [(p, EXAMPLES[p] | {"valuation_date": f"2026-{month:02}-19"}) for p in paths for month in range(1, 11)]
    with (tmp_path / "log").open("w") as log, serving("--workers", "2", log=log) as service:
        alone = [post(service.url, *request).content for request in requests]
        with ThreadPoolExecutor(8) as pool:
            assert [reply.content for reply in pool.map(lambda r: post(service.url, *r), requests * 2)] == alone * 2
        for _ in range(4):
            metrics = httpx.get(f"{service.url}/metrics").text
            assert 'hazardline_requests_total{route="/v1/cds/book",status="200"} 30.0' in metrics
    assert len(set(alone[:10])) == 10
    assert sum("request_id" in json.loads(line) for line in (tmp_path / "log").read_text().splitlines()) >= 120


def worker_ids(service):
    parent = service.process.pid
    children = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
    return {int(child) for child in children if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes()}


def test_a_worker_that_dies_during_a_health_check_is_replaced():
    with serving("--workers", "2") as service:
        first_workers = worker_ids(service)
        # A stopped worker leaves the parent's next check unanswered.
        os.kill(min(first_workers), signal.SIGSTOP)
        time.sleep(1)
        os.kill(min(first_workers), signal.SIGKILL)
        assert any(time.sleep(0.1) or worker_ids(service) - first_workers for _ in range(200))
        assert post(service.url, *SHORT).status_code == 200
    assert service.process.returncode == 0


GUARDED = """from app.main import app; from app.cli import main
app.middleware("http")(lambda request, call_next: call_next(request)); main()"""


@pytest.mark.parametrize("command", [HAZARDLINE, ("-c", GUARDED, "serve")], ids=["plain", "with middleware"])
def test_a_request_that_outlasts_the_shutdown_gets_503(command):
    with (
        serving(command=command, threads=1, queue=0, shutdown_seconds=1, work_budget=10**9) as service,
        ThreadPoolExecutor(1) as pool,
    ):
        running, _ = occupy(service, pool, ENDLESS)
        service.process.terminate()
        assert (running.result().status_code, running.result().json()["code"]) == (503, "shutting_down")
        service.process.wait(30)


def test_a_refused_body_does_not_stay_in_memory():
    body, sizes = json.dumps({"unknown": [[{"a": {}}] * 100_000] * 4}), []
    with serving() as service:
        for _ in range(5):
            reply = httpx.post(service.url + SHORT[0], content=body, headers={"content-type": "application/json"})
            assert reply.status_code == 422
            sizes.append(service.megabytes("VmHWM"))
    # Each body takes 100 MB once it is parsed.
    assert sizes[-1] - sizes[0] < 150


def test_work_stops_when_its_client_leaves():
    with serving(threads=1, queue=0, work_budget=10**9) as service:
        connection = service.connect()
        connection.request("POST", ENDLESS[0], json.dumps(ENDLESS[1]), {"Content-Type": "application/json"})
        time.sleep(0.5)
        assert post(service.url, *PROBE).status_code == 503
        connection.close()
        # The work alone would hold the only thread for minutes.
        assert any(time.sleep(0.1) or post(service.url, *PROBE).status_code == 200 for _ in range(100))


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    log = tmp_path_factory.mktemp("log") / "lines"
    with log.open("w") as lines, serving("--root-path", "/credit", log=lines, body_timeout_seconds=0.3) as service:
        yield service, log


def exchange(service, *pieces):
    """The status and the body of the reply to raw bytes."""
    with socket.create_connection((service.host, service.port), timeout=60) as connection:
        for piece in pieces:
            connection.sendall(piece)
            time.sleep(0.02)
        reply = HTTPResponse(connection)
        reply.begin()
        return reply.status, json.loads(reply.read())


BODY = json.dumps(SHORT[1]).encode()
HEAD = b"POST /v1/cds/spread HTTP/1.1\r\nHost: h\r\nContent-Type: application/json\r\n"
LENGTH, CHUNKED = b"Content-Length: %d\r\n\r\n" % len(BODY), b"Transfer-Encoding: chunked\r\n\r\n"
H2C = b"Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAEAAEAAAAIAAAAB\r\n"


@pytest.mark.parametrize(
    "pieces",
    [
        [HEAD + H2C + LENGTH + BODY],
        [HEAD + H2C + LENGTH, BODY[:9], BODY[9:]],
        [HEAD + H2C + CHUNKED + b"%x\r\n%s\r\n0\r\n\r\n" % (len(BODY), BODY)],
        [HEAD + b"X-Padding: " + b"a" * 60_000 + b"\r\n" + LENGTH + BODY],
    ],
    ids=["h2c", "h2c in pieces", "h2c in chunks", "long headers"],
)
def test_what_real_clients_send_gets_its_price(impatient, pieces):
    service, _ = impatient
    assert exchange(service, *pieces) == (200, post(service.url, *SHORT).json())


@pytest.mark.parametrize(
    ("pieces", "status", "code"),
    [
        ([HEAD + LENGTH + BODY[:9]], 408, "request_timeout"),
        ([HEAD + b"X-Padding: " + b"a" * 66_000 + b"\r\n" + LENGTH + BODY], 431, "headers_too_large"),
        ([HEAD + b"X-Padding: ", *[b"a" * 40_000] * 3], 431, "headers_too_large"),
        ([b"no request\r\n\r\n"], 400, "invalid_request"),
    ],
    ids=["stalled", "large headers", "endless headers", "no HTTP"],
)
def test_a_faulty_request_gets_a_problem_document(impatient, pieces, status, code):
    answered, problem = exchange(impatient[0], *pieces)
    assert (answered, problem["code"]) == (status, code)


def test_the_flag_for_a_prefix_reaches_the_spec_and_the_batch(impatient):
    url, batch = impatient[0].url, {"requests": [{"id": 1, "route": SHORT[0], "body": SHORT[1]}]}
    assert httpx.get(f"{url}/openapi.json").json()["servers"] == [{"url": "/credit"}]
    assert post(url, "/v1/batch", batch).json()["responses"][0]["status"] == 200
    assert 'route="/v1/batch",status="200"' in httpx.get(f"{url}/metrics").text


def test_a_librarys_warning_is_logged_without_the_cell(impatient):
    service, log = impatient
    workbook, data = Workbook(), BytesIO()
    workbook.active.append(["Name", "5Y", "Date"])
    workbook.active.append(["ACME", 100, 987654321])
    workbook.active["C2"].number_format = "yyyy-mm-dd"
    workbook.save(data)
    assert httpx.post(f"{service.url}/v1/cds/quote-sheet", files={"quotes": data.getvalue()}).status_code < 500
    messages = [json.loads(line)["message"] for line in log.read_text().splitlines()]
    assert any("UserWarning in openpyxl" in message for message in messages)
    assert "987654321" not in log.read_text()
