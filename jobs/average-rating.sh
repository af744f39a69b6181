#!/usr/bin/env bash
# The mean rating of each person's titles: a replicated join, then exact sums.
# Usage: jobs/average-rating.sh PRINCIPALS RATINGS [--category A,B|all]
# shellcheck source=jobs/films.lib.sh
. "$(dirname "$0")/films.lib.sh"
job average-rating "$@"

step rated from ratings map select --emit 'need(tconst) need(number(averageRating))'
credits means --join tconst --with @rated --as rating --emit 'need(nconst) tconst rating' \
  sort 3 reduce mean --once as 'nconst titles mean'

columns='nconst titles mean' dataset=means
if has names; then
  label named means "$columns" nconst names primaryName
  columns="$columns primaryName" dataset=named
fi
step result from "$dataset" \
  map select --where "titles > $(($(setting min-titles) - 1))" --emit "desc(mean) desc(titles) $columns"
