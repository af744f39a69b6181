#!/usr/bin/env bash
# Lints all code, and type-checks the source. It needs shellcheck and ruff on PATH.
set -euo pipefail
cd "$(dirname "$0")/.."
node scripts/ready.mjs
PATH=$PWD/node_modules/.bin:$PATH

prettier --check --log-level warn .
eslint .
tsc
tsc -p bench
{
  git ls-files -z '*.sh'
  git grep -lzE '^#!.*\b(ba)?sh$' -- ':!*.sh' ':!*.md' ':!*.js' ':!*.mjs'
} | xargs -0 shellcheck -x
ruff check --no-cache .
ruff format --no-cache --check .
echo 'Lint and types are clean.'
