"""The spec, the promise of compatibility, the package and the manifests."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml

import pricing_core
from app import VERSION
from app.main import app
from benchmarks.examples import EXAMPLES, OPERATIONS
from tests.delivery.released import OPTIONAL_ON_REQUEST, RECORDS, WIDENED, breaks, current

ROOT = Path(__file__).parents[2]


def test_the_committed_spec_is_the_apps():
    assert json.loads((ROOT / "openapi/openapi.json").read_text()) == app.openapi(), "Run `make spec`."


def test_every_field_is_described_and_every_schema_has_a_plain_name():
    for name, schema in app.openapi()["components"]["schemas"].items():
        assert name.isalnum()
        assert [field for field, about in schema["properties"].items() if not about.get("description")] == [], name


def test_every_route_is_a_public_function():
    assert {OPERATIONS[path] for path in EXAMPLES} < set(pricing_core.__all__)


@pytest.mark.parametrize("record", sorted(RECORDS.iterdir()), ids=lambda record: record.stem)
def test_nothing_released_is_broken(record):
    found = breaks(json.loads(record.read_text()), current())
    allowed = {"1.0.0": WIDENED, "1.1.0": OPTIONAL_ON_REQUEST}.get(record.stem, set())
    assert [change for change in found if change.partition(":")[0] not in allowed] == []


def test_every_public_name_is_on_record():
    """So that nothing is exported by accident, or left unguarded."""
    record, now = json.loads((RECORDS / "main.json").read_text()), current()
    assert {part: names.keys() for part, names in record.items()} == {part: names.keys() for part, names in now.items()}


@pytest.mark.parametrize(
    ("change", "is_break"),
    [
        (lambda now: now["paths"].pop("/v1/cds/price"), True),
        (lambda now: now["python"].pop("Cir"), True),
        (lambda now: now["python"]["survival_curve"].update(times="keyword"), True),
        (lambda now: now["python"]["value_book_files"].pop("risk"), True),
        (lambda now: now["results"].pop("FailedTrade"), True),
        (lambda now: now["tables"]["value_book"].update(main="groups"), True),
        (lambda now: now["tables"]["price_book"]["columns"]["trades"].remove("curve"), True),
        (lambda now: now["csv"]["/v1/cds/book"].remove("pv"), True),
        (lambda now: now["commands"]["desk"].remove("--fx"), True),
        (lambda now: now["schemas"]["Bond"].update(required=["face"]), True),
        (lambda now: now["schemas"]["Bond"]["properties"]["face"].update(default=100), True),
        (lambda now: now["schemas"]["Bond"]["properties"]["coupon"].update(maximum=1), True),
        (lambda now: now["schemas"]["Bond"]["properties"]["frequency"]["enum"].pop(), True),
        (lambda now: now["schemas"]["ZeroBonds"]["required"].remove("price"), True),
        (lambda now: now["schemas"]["Bond"]["properties"]["frequency"]["enum"].append("weekly"), False),
        (lambda now: now["schemas"]["ZeroBonds"]["properties"].update(duration={"type": "number"}), False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(change, is_break):
    changed = current()
    change(changed)
    assert any(breaks(current(), changed)) == is_break


@pytest.mark.needs("pyproject_hooks")
def test_the_wheel_holds_the_pages_and_runs_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT], check=True, capture_output=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    types = [*ROOT.glob("pricing_core/*.pyi"), ROOT / "pricing_core/py.typed"]
    pages = {path.relative_to(ROOT) for path in (*(ROOT / "app/workbench").rglob("*.*"), *types)}
    assert [page for page in pages if not (tmp_path / page).exists()] == []
    script = "import app.main as m; print(m.__file__, len(m.app.openapi()['paths']))"
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert run.stdout.split() == [str(tmp_path / "app/main.py"), str(len(app.openapi()["paths"]))]


@pytest.mark.needs("kubernetes_validate")
def test_the_manifests_fit_their_schemas():
    kubernetes = pytest.importorskip("kubernetes_validate")
    manifests = {m["kind"]: m for m in (yaml.safe_load(p.read_text()) for p in (ROOT / "deploy/kubernetes").iterdir())}
    assert manifests.keys() == {"Deployment", "Service", "HorizontalPodAutoscaler", "PodDisruptionBudget"}
    for manifest in manifests.values():
        kubernetes.validate(manifest, "1.34", strict=True)
    with pytest.raises(kubernetes.ValidationError):
        kubernetes.validate(manifests["Service"] | {"spec": {"prots": []}}, "1.34", strict=True)
    compose = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
    image = manifests["Deployment"]["spec"]["template"]["spec"]["containers"][0]["image"]
    assert image == compose["services"]["hazardline"]["image"] == f"hazardline:{VERSION}"
