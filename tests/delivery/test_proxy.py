"""The shipped nginx configuration over real replicas on loopback, with a stand-in for Docker's DNS."""

import socket
import socketserver
import struct
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from benchmarks.examples import EXAMPLES
from benchmarks.service import free_port, serving

PATH = "/v1/cds/spread"


@contextmanager
def name_server(addresses):
    """Answers every question with the addresses that the list holds just then."""

    class Answer(socketserver.BaseRequestHandler):
        def handle(self):
            question, connection = self.request
            records = [b"\xc0\x0c" + struct.pack("!HHIH", 1, 1, 600, 4) + socket.inet_aton(a) for a in addresses]
            header = question[:2] + struct.pack("!5H", 0x8180, 1, len(records), 0, 0)
            connection.sendto(header + question[12:] + b"".join(records), self.client_address)

    with socketserver.UDPServer(("127.0.0.1", 0), Answer) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@contextmanager
def proxy(folder, dns_port, replica_port):
    config, port = (Path(__file__).parents[2] / "deploy/nginx.conf").read_text(), free_port()
    for shipped, here in {
        "/tmp/": f"{folder}/",
        "127.0.0.11 valid=5s": f"127.0.0.1:{dns_port} valid=1s",
        "hazardline:8000": f"hazardline:{replica_port}",
        "listen 8080": f"listen 127.0.0.1:{port}",
    }.items():
        assert shipped in config
        config = config.replace(shipped, here)
    (folder / "nginx.conf").write_text(config)
    command = ["nginx", "-e", "stderr", "-c", folder / "nginx.conf", "-g", "daemon off; master_process off;"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as nginx:
        try:
            for _ in range(100):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            nginx.terminate()


@pytest.mark.needs("nginx")
def test_replicas_come_and_go_and_no_request_is_lost(tmp_path):
    with ExitStack() as stack:
        port, addresses, halfway = free_port(), ["127.0.0.2"], threading.Event()
        first, added = (stack.enter_context(serving(host=host, port=port)) for host in ("127.0.0.2", "127.0.0.3"))
        url = stack.enter_context(proxy(tmp_path, stack.enter_context(name_server(addresses)), port))

        def reaches(replica):
            assert httpx.post(url + PATH, json=EXAMPLES[PATH]).status_code == 200
            return PATH in httpx.get(f"{replica.url}/metrics").text

        assert reaches(first)
        addresses.append(added.host)
        assert any(time.sleep(0.1) or reaches(added) for _ in range(100))

        def send(_):
            with httpx.Client(base_url=url, timeout=60) as client:
                for count in range(150):
                    if count == 50:
                        halfway.set()
                    yield client.post(PATH, json=EXAMPLES[PATH]).status_code

        with ThreadPoolExecutor(8) as pool:
            statuses = pool.map(lambda n: list(send(n)), range(8))
            assert halfway.wait(60)
            first.process.terminate()
            assert [status for part in statuses for status in part] == [200] * 1_200

        added.process.kill()
        added.process.wait()
        for status, code, request in [
            (502, "no_replica", {"json": EXAMPLES[PATH]}),
            (413, "body_too_large", {"content": bytes(33 * 2**20)}),
            (431, "headers_too_large", {"headers": {"x-padding": "a" * 70_000}}),
        ]:
            reply = httpx.post(url + PATH, **request)
            assert reply.headers["content-type"] == "application/problem+json"
            assert (reply.status_code, reply.json()["code"]) == (status, code)
