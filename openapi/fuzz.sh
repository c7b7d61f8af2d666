#!/bin/sh
# Runs schemathesis on the service at the URL given; further arguments go to it.
# A request that fits the schema may still be refused, as when quotes allow no curve, so that is no fault here.
url=$1
shift
export PYTHONPATH="$(cd "$(dirname "$0")/.." && pwd)" SCHEMATHESIS_HOOKS=tests.fuzz.mutations
exec schemathesis run "$url/openapi.json" --phases examples,fuzzing --mode positive --generation-database none \
  --checks not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance \
  --request-timeout 60 --suppress-health-check all "$@"
