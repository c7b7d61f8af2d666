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
    port: int
    process: subprocess.Popen
    seconds_to_ready: float

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def megabytes(self, field="VmRSS"):
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def post(connection, path, body):
    connection.request("POST", path, body, {"Content-Type": "application/json"})
    reply = connection.getresponse()
    return reply.status, reply.read()


@contextmanager
def serving(*flags, command=HAZARDLINE, log=subprocess.DEVNULL, **settings):
    port, started = free_port(), time.perf_counter()
    environment = os.environ | {f"HAZARDLINE_{name.upper()}": str(value) for name, value in settings.items()}
    arguments = [sys.executable, *command, "--host", "127.0.0.1", "--port", str(port), *flags]
    process = subprocess.Popen(arguments, stdout=log, env=environment, cwd=Path(__file__).parent.parent)
    try:
        while not _is_ready(port):
            if process.poll() is not None or time.perf_counter() > started + 60:
                raise RuntimeError("The service did not start.")
            time.sleep(0.02)
        yield Service(port, process, time.perf_counter() - started)
    finally:
        process.terminate()
        process.wait(90)


def _is_ready(port):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
