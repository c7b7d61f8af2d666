"""The example of each JSON route, as the spec gives it."""

import json
from pathlib import Path

_PATHS = json.loads((Path(__file__).parents[1] / "openapi/openapi.json").read_text())["paths"]
_CONTENTS = {path: item["post"]["requestBody"]["content"] for path, item in _PATHS.items() if "post" in item}

OPERATIONS = {path: _PATHS[path]["post"]["operationId"] for path in _CONTENTS}
# Of the routes that are a function of the core.
EXAMPLES = {
    path: content["application/json"]["example"]
    for path, content in _CONTENTS.items()
    if "application/json" in content and path != "/v1/batch"
}
