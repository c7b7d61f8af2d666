"""The generated clients, against the live service."""

import importlib
import json
import subprocess
from pathlib import Path

import pytest

from app.routes import ENDPOINTS
from benchmarks.service import serving

pytestmark = pytest.mark.needs("openapi_python_client", "npm", "ruff")
ROOT = Path(__file__).parents[2]


def test_both_generated_clients_call_the_service_with_typed_replies_and_errors(tmp_path, monkeypatch):
    subprocess.run(["sh", ROOT / "openapi/generate.sh", tmp_path], check=True)
    monkeypatch.syspath_prepend(tmp_path / "python")
    package, models, types = (importlib.import_module(f"hazardline_client{part}") for part in ("", ".models", ".types"))

    def operation(endpoint):
        return importlib.import_module(f"hazardline_client.api.{endpoint.tag}.{endpoint.name}")

    with serving() as service, package.Client(service.url, raise_on_unexpected_status=True) as client:
        for endpoint in (endpoint for endpoint in ENDPOINTS if endpoint.example):
            body = getattr(models, endpoint.request_type.__name__).from_dict(endpoint.example)
            reply = operation(endpoint).sync_detailed(client=client, body=body)
            assert type(reply.parsed).__name__ == endpoint.result_type.__name__
            assert reply.parsed.to_dict() == json.loads(reply.content)

        by_name = {endpoint.name: endpoint for endpoint in ENDPOINTS}
        book = by_name["price_book"]
        trades = [book.example["trades"][0], book.example["trades"][1] | {"curve": "missing"}]
        result = operation(book).sync(
            client=client, body=models.PriceBookRequest.from_dict(book.example | {"trades": trades})
        )
        assert [type(trade) for trade in result.trades] == [models.ValuedTrade, models.FailedTrade]

        model = models.CreditModel(intensity=models.FlatCurve(type_="flat", rate=-1))
        problem = operation(by_name["survival_curve"]).sync(client=client, body=models.SurvivalCurveRequest(model, [1]))
        assert (type(problem), problem.errors[0].pointer) == (models.Problem, "/model/intensity/rate")

        form = models.QuoteSheetForm(quotes=types.File((ROOT / "examples/quotes.csv").read_bytes(), "quotes.csv"))
        assert operation(by_name["read_quote_sheet"]).sync(client=client, body=form).curves["BIRCH"].recovery == 0.25

        node = subprocess.run(
            ["node", tmp_path / "typescript/example.js", service.url], capture_output=True, check=True
        )
        assert json.loads(node.stdout) == {"spread": pytest.approx(0.012), "pointer": "/recovery"}
