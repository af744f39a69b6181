#!/usr/bin/env bash
# Finds the values of a table's column that are most like a text. The film commands run it to look
# up a name, and to suggest what a mistyped one may have meant.
# shellcheck source=jobs/lib.sh
. "$(dirname "$0")/lib.sh"

step "$(setting step)" from "$(setting table)" map nearest
