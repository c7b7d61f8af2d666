"""The generated clients, against the live service."""

import importlib
import inspect
import json
import subprocess
from pathlib import Path

import pytest
from openpyxl import load_workbook

from benchmarks.examples import EXAMPLES
from benchmarks.service import serving

pytestmark = pytest.mark.needs("openapi_python_client", "npm", "ruff")
ROOT = Path(__file__).parents[2]
DESK_OPTIONS = {"reporting_currency": "USD", "group_by": "desk"}


def test_both_generated_clients_call_the_service_with_typed_replies_and_errors(tmp_path, monkeypatch):
    subprocess.run(["sh", ROOT / "openapi/generate.sh", tmp_path], check=True)
    monkeypatch.syspath_prepend(tmp_path / "python")
    package, models, types = (importlib.import_module(f"hazardline_client{part}") for part in ("", ".models", ".types"))

    paths = json.loads((ROOT / "openapi/openapi.json").read_text())["paths"]

    def operation(path):
        about = paths[path]["post"]
        return importlib.import_module(f"hazardline_client.api.{about['tags'][0]}.{about['operationId']}")

    def class_name(part):
        return part["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]

    with serving() as service, package.Client(service.url, raise_on_unexpected_status=True) as client:
        for path in (*EXAMPLES, "/v1/batch"):
            request = paths[path]["post"]["requestBody"]
            body = getattr(models, class_name(request)).from_dict(request["content"]["application/json"]["example"])
            reply = operation(path).sync_detailed(client=client, body=body)
            assert type(reply.parsed).__name__ == class_name(paths[path]["post"]["responses"]["200"])
            assert reply.parsed.to_dict() == json.loads(reply.content)

        book = EXAMPLES["/v1/cds/book"]
        trades = [book["trades"][0], book["trades"][1] | {"curve": "missing"}]
        result = operation("/v1/cds/book").sync(
            client=client, body=models.PriceBookRequest.from_dict(book | {"trades": trades})
        )
        assert [type(trade) for trade in result.trades] == [models.ValuedTrade, models.FailedTrade]

        model = models.CreditModel(intensity=models.FlatCurve(type_="flat", rate=-1))
        problem = operation("/v1/survival-curve").sync(client=client, body=models.SurvivalCurveRequest(model, [1]))
        assert (type(problem), problem.errors[0].pointer) == (models.Problem, "/model/intensity/rate")

        for path in paths.keys() - {*EXAMPLES, "/v1/batch", "/health"}:
            folder, options = (ROOT / "examples/desk", DESK_OPTIONS) if "/book/" in path else (ROOT / "examples", {})
            schema = paths[path]["post"]["requestBody"]["content"]["multipart/form-data"]["schema"]
            form = getattr(models, schema["$ref"].rpartition("/")[2])
            files = {
                file.stem: types.File(file.read_bytes(), file.name)
                for file in folder.glob("*.csv")
                if file.stem in inspect.signature(form).parameters
            }
            reply = operation(path).sync_detailed(client=client, body=form(**files, **options))
            if path.endswith("workbook-files"):
                assert "Values" in load_workbook(reply.parsed.payload).sheetnames
            else:
                assert type(reply.parsed).__name__ == class_name(paths[path]["post"]["responses"]["200"])
                assert reply.parsed.to_dict() == json.loads(reply.content)
        assert importlib.import_module("hazardline_client.api.service.health").sync(client=client).status == "ok"

        node = subprocess.run(
            ["node", tmp_path / "typescript/example.js", service.url], capture_output=True, check=True
        )
        assert json.loads(node.stdout) == {"spread": pytest.approx(0.012), "pointer": "/recovery"}
