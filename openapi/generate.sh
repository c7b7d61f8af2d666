#!/bin/sh
# Generates the Python client and the TypeScript types into the directory given. A generator's warning is an error.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
out=$1
mkdir -p "$out/typescript"

openapi-python-client generate --path "$here/openapi.json" --config "$here/python-client.yml" \
  --output-path "$out/python" --overwrite --fail-on-warning

cp "$here/package.json" "$here/example.ts" "$out/typescript"
cd "$out/typescript"
npm install --silent --no-audit --no-fund --no-package-lock
# Without the flag, a field that has a default would be required.
npx openapi-typescript "$here/openapi.json" --default-non-nullable=false --output hazardline.d.ts > generator.log 2>&1 ||
  { cat generator.log; exit 1; }
if grep -iE 'warn|⚠' generator.log; then exit 1; fi
npx tsc --strict --module nodenext --target es2022 example.ts
