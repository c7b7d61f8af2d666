"""The real server on loopback. Nothing here is timed: `make bench ARGS=load` measures latency and memory."""

import json
import re
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import pytest

from app.routes.examples import MODEL
from benchmarks.examples import EXAMPLES
from benchmarks.service import free_port, serving

ROOT = Path(__file__).parents[2]
LONG = "/v1/simulate/defaults", {"model": MODEL, "horizon": 5, "paths": 250_000, "steps": 1}
SHORT = "/v1/cds/spread", EXAMPLES["/v1/cds/spread"]


def post(url, path, body):
    return httpx.post(url + path, json=body, timeout=120)


def occupy(service, pool):
    """Starts long work in a worker with one place, and returns once the worker refuses more."""
    probe = "/v1/simulate/defaults", LONG[1] | {"paths": 2}
    for _ in range(200):
        running = pool.submit(post, service.url, *LONG)
        while not running.done():
            time.sleep(0.05)
            if (refusal := post(service.url, *probe)).status_code == 503:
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


@pytest.mark.needs("nginx")
def test_behind_nginx_no_request_is_lost_when_a_replica_is_killed(tmp_path):
    with ExitStack() as stack:
        replicas, port = [stack.enter_context(serving()) for _ in range(2)], free_port()
        config = (ROOT / "deploy/nginx.conf").read_text().replace("/tmp/", f"{tmp_path}/")
        config = re.sub(
            r"server hazardline:8000(.*)", "".join(rf"server 127.0.0.1:{r.port}\1" for r in replicas), config
        )
        (tmp_path / "nginx.conf").write_text(config.replace("listen 8080", f"listen 127.0.0.1:{port}"))
        command = ["nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf", "-g", "daemon off; master_process off;"]
        nginx = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(nginx.terminate)
        url, halfway = f"http://127.0.0.1:{port}", threading.Event()
        for _ in range(100):
            with suppress(httpx.ConnectError):
                httpx.get(f"{url}/health")
                break
            time.sleep(0.1)

        def send(_):
            with httpx.Client(base_url=url, timeout=60) as client:
                for count in range(150):
                    if count == 50:
                        halfway.set()
                    yield client.post(SHORT[0], json=SHORT[1]).status_code

        with ThreadPoolExecutor(8) as pool:
            statuses = pool.map(lambda n: list(send(n)), range(8))
            assert halfway.wait(60)
            assert "/v1/cds/spread" in httpx.get(f"{replicas[0].url}/metrics").text
            replicas[0].process.kill()
            assert [status for part in statuses for status in part] == [200] * 1_200
        assert httpx.post(url + SHORT[0], content=bytes(33 * 2**20)).json()["code"] == "body_too_large"


@pytest.mark.needs("schemathesis")
def test_schemathesis_finds_no_fault(tmp_path):
    with serving(work_budget=200_000) as service:
        command = ["sh", ROOT / "openapi/fuzz.sh", service.url, "--max-examples=8", "--seed=1"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-6_000:] + run.stderr
