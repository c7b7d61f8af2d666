"""Starts a service on a free loopback port, and stops it again."""

import http.client
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

HAZARDLINE = ("-m", "app", "serve")


class Service(NamedTuple):
    host: str
    port: int
    process: subprocess.Popen
    seconds_to_ready: float

    @property
    def url(self):
        return f"http://{self.host}:{self.port}"

    def megabytes(self, field="VmRSS"):
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024

    def connect(self):
        return http.client.HTTPConnection(self.host, self.port, timeout=120)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def post(connection, path, body, accept="*/*", content_type="application/json"):
    connection.request("POST", path, body, {"Content-Type": content_type, "Accept": accept})
    reply = connection.getresponse()
    return reply.status, reply.read()


@contextmanager
def serving(*flags, command=HAZARDLINE, log=subprocess.DEVNULL, host="127.0.0.1", port=None, **settings):
    port, started = port or free_port(), time.perf_counter()
    environment = os.environ | {f"HAZARDLINE_{name.upper()}": str(value) for name, value in settings.items()}
    arguments = [sys.executable, *command, "--host", host, "--port", str(port), *flags]
    process = subprocess.Popen(arguments, stdout=log, env=environment, cwd=Path(__file__).parent.parent)
    try:
        while not _is_ready(host, port):
            if process.poll() is not None or time.perf_counter() > started + 120:
                raise RuntimeError("The service did not start.")
            time.sleep(0.02)
        yield Service(host, port, process, time.perf_counter() - started)
    finally:
        process.terminate()
        process.wait(90)


def _is_ready(host, port):
    connection = http.client.HTTPConnection(host, port, timeout=30)
    try:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
