import re
import subprocess
from collections import Counter
from pathlib import Path

import httpx
import pytest

from benchmarks.service import serving


@pytest.mark.needs("schemathesis")
def test_schemathesis_finds_no_fault_and_most_of_its_requests_are_priced(tmp_path):
    with serving(work_budget=2_000_000) as service:
        command = ["sh", Path(__file__).parents[2] / "openapi/fuzz.sh", service.url, "--max-examples=8", "--seed=1"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        metrics, replies = httpx.get(f"{service.url}/metrics").text, Counter()
    assert run.returncode == 0, run.stdout[-6_000:] + run.stderr
    for status, count in re.findall(r'requests_total{route="/v1/.*status="(\d+)"} (\d+)', metrics):
        replies[status] += int(count)
    assert replies["200"] > replies.total() / 2
