"""The manual's examples run and print what it says, and its tables are true."""

import json
import re
import subprocess
import sys
from itertools import chain, product
from pathlib import Path

import pytest

import pricing_core as pc
from app.settings import Settings
from benchmarks.examples import EXAMPLES, OPERATIONS
from benchmarks.service import serving
from pricing_core.base.pricer import pricer_of
from pricing_core.dates.currencies import CONVENTIONS
from tests.support import AFFINE, CIR, CURVE, DATES, FLAT, HO_LEE, LOGNORMAL, MODELS, SQUARED, TODAY, TRADE, VASICEK

ROOT = Path(__file__).parents[2]
PAGES = {
    page: page.read_text() for page in (ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md")))
}


def examples():
    """Each `sh` or `python` block, with the `json` or `text` block after it."""
    for page, text in PAGES.items():
        blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
        for index, ((language, code), after) in enumerate(zip(blocks, [*blocks[1:], ("", "")], strict=False)):
            if language in ("sh", "python"):
                marks = [pytest.mark.needs("curl")] * ("curl" in code)
                marks += [pytest.mark.needs("openapi_python_client", "ruff")] * ("hazardline_client" in code)
                marks += [pytest.mark.needs("opentelemetry.instrumentation.fastapi")] * ("opentelemetry" in code)
                yield pytest.param(language, code, *after, id=f"{page.stem}-{index}", marks=marks)


def holds(shown, actual):
    """Whether the reply has what is shown, to the digits shown."""
    if isinstance(shown, dict):
        return all(holds(value, actual[key]) for key, value in shown.items())
    if isinstance(shown, list):
        return len(shown) == len(actual) and all(map(holds, shown, actual))
    return shown == (round(actual, len(str(shown).partition(".")[2])) if isinstance(shown, float) else actual)


@pytest.fixture(scope="module")
def url():
    with serving() as service:
        yield service.url


@pytest.mark.parametrize(("language", "code", "next_language", "shown"), list(examples()))
def test_example(url, tmp_path, language, code, next_language, shown):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    if "hazardline_client" in code:
        generate = ["openapi-python-client", "generate", "--meta=none", "--output-path", tmp_path / "hazardline_client"]
        sources = ["--path", ROOT / "openapi/openapi.json", "--config", ROOT / "openapi/python-client.yml"]
        subprocess.run([*generate, *sources], check=True)
    command = ["sh" if language == "sh" else sys.executable, "-c", code.replace("http://127.0.0.1:8000", url)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    if next_language == "json":
        assert holds(json.loads(shown), json.loads(run.stdout)), run.stdout
    elif next_language == "text":
        assert run.stdout == shown
    else:
        assert len(list(tmp_path.iterdir())) > 1, "An example shows its output, or writes a file."


def test_the_command_for_your_own_app_serves_it(tmp_path):
    command = re.search(r"^uvicorn .*", PAGES[ROOT / "docs/embedding.md"], re.MULTILINE)[0].split()
    (tmp_path / "platform_app.py").write_text("from app.main import create_app\n\napp = create_app()\n")
    with serving("--app-dir", str(tmp_path), command=("-m", *command)) as service:
        connection = service.connect()
        headers = {"Content-Type": "application/json", "Connection": "Upgrade", "Upgrade": "h2c"}
        connection.request("POST", "/v1/cds/price", json.dumps(EXAMPLES["/v1/cds/price"]), headers)
        assert connection.getresponse().status == 200


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


def test_links_and_make_targets_exist():
    targets = set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
    for page, text in PAGES.items():
        assert set(re.findall(r"(?:^|`)make ([\w-]+)", text, re.MULTILINE)) <= targets
        for path, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", text)):
            target = page.parent / (path or page.name)
            assert target.exists()
            assert not anchor or anchor in anchors(target)


def table(page, heading):
    text = PAGES[ROOT / "docs" / page].partition(f"# {heading}\n")[2]
    rows = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()[2:]
    return {first: rest for first, *rest in ([cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows)}


def test_the_tables_of_routes_warnings_and_settings_are_complete():
    listed = {path: row[0] for path, row in table("routes.md", "Routes").items()}
    assert listed == {path: name if name in pc.__all__ else "" for path, name in OPERATIONS.items()}
    source = "".join(path.read_text() for package in ("app", "pricing_core") for path in (ROOT / package).rglob("*.py"))
    assert table("routes.md", "Warnings").keys() == set(re.findall(r'Notice\(\s*code="(\w+)"', source))
    defaults = {
        name.removeprefix("HAZARDLINE_").lower(): row[0] for name, row in table("deployment.md", "Settings").items()
    }
    assert defaults.keys() == Settings.model_fields.keys()
    assert Settings(**defaults) == Settings.model_construct()


def test_the_table_of_result_tables_is_true():
    listed = {
        name: row[0].split("`, `")
        for names, row in table("library.md", "What comes out").items()
        for name in names.split("`, `")
    }
    results = {
        OPERATIONS[path]: pricer_of(getattr(pc, OPERATIONS[path])).run(request) for path, request in EXAMPLES.items()
    }
    results["read_quote_sheet"] = pc.read_quote_sheet((ROOT / "examples/quotes.csv").read_bytes())
    assert listed == {name: list(tables) for name, result in results.items() if (tables := result._tables())}


def test_the_table_of_currencies_is_true():
    listed = {tuple(pair.split(" `")): row[:4] for pair, row in table("conventions.md", "Currencies").items()}
    assert listed == {pair: list(map(str, row[:4])) for pair, row in CONVENTIONS.items()}


OPTION = {"type": "payer", "strike": 0.02, "exercise_times": [1], "maturity": 2}
CALL = {"type": "call", "spot": 1, "strike": 1, "expiry": 1, "volatility": 0.2}
R = {"recovery": 0.4}
# By row of the table.
INSTRUMENTS = [
    [
        lambda m: pc.survival_curve(m, [1]),
        lambda m: pc.default_counts(m, 1, 1),
        lambda m: pc.term_structure(m, [1]),
        lambda m: pc.simulate_defaults(m, 1, paths=9),
    ],
    [
        lambda m: pc.compare_recovery(m, 0.4, [1]),
        lambda m: pc.price_cds(m, TRADE, valuation_date=TODAY, **R),
        lambda m: pc.cds_spreads(m, [2], start=1, **R),
    ],
    [
        lambda m: pc.price_option(m, OPTION, volatility=0.5, **R),
        lambda m: pc.constant_maturity_swap(m, 1, 1, volatility=0.5, **R),
    ],
    [lambda m: pc.price_option(m, OPTION, **R)],
    [lambda m: pc.constant_maturity_swap(m, 1, 1, **R)],
    [lambda m: pc.price_claim(m, {"maturity": 1, "payoff": 1})],
    [lambda m: pc.vulnerable_option(m, CALL, **R)],
    [lambda m: pc.vulnerable_option(m, CALL | {"asset_correlation": 0.5}, **R)],
    [
        lambda m: pc.basket_spreads(
            m["rates"],
            {"type": "gaussian_copula", "correlation": 0.3, "names": [{"intensity": m["intensity"]} | R]},
            1,
            [1],
        )
    ],
]
INTENSITIES = [[FLAT, CURVE], [HO_LEE, VASICEK], [CIR], [LOGNORMAL], [SQUARED], [AFFINE]]
COLUMNS = [
    *([{"intensity": intensity} for intensity in column] for column in INTENSITIES),
    [{"intensity": VASICEK, "rates": rates} for rates in (HO_LEE, VASICEK, CIR, LOGNORMAL, SQUARED)],
    [{"intensity": VASICEK, "announcements": MODELS["announcements"]["announcements"]}],
]


def answer(instrument, model):
    try:
        instrument({"rates": FLAT, "rate_loading": 0.2, "default_dates": DATES} | model)
    except pc.UnsupportedModelError:
        return "no"
    return "yes"


def test_the_table_of_what_combines_is_true():
    covered = {intensity["type"] for column in INTENSITIES for intensity in column}
    assert covered >= {m["intensity"]["type"] for m in MODELS.values() if "initial" in m["intensity"]}
    for (name, row), instruments in zip(
        table("models.md", "What combines with what").items(), INSTRUMENTS, strict=True
    ):
        for stated, models in zip(row, COLUMNS, strict=True):
            if stated != "no field":
                assert {answer(instrument, model) for instrument in instruments for model in models} == {stated}, name


def test_correlation_works_for_the_pairs_that_the_manual_names():
    for rates, intensity in product((FLAT, HO_LEE, VASICEK, CIR, LOGNORMAL, SQUARED), chain(*INTENSITIES)):
        kinds, model = {rates["type"], intensity["type"]}, {"rates": rates, "intensity": intensity, "correlation": 0.5}
        works = kinds <= {"ho_lee", "vasicek"} or kinds == {"quadratic_gaussian"}
        assert answer(INSTRUMENTS[0][0], model) == ("yes" if works else "no")
