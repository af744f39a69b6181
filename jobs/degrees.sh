#!/usr/bin/env bash
# Breadth-first search from one person; src/films/tasks/graph.ts describes its messages.
# Usage: jobs/degrees.sh PRINCIPALS [--source ID] [--depth N|all] [--path ID]
# shellcheck source=jobs/films.lib.sh
. "$(dirname "$0")/films.lib.sh"
job degrees "$@"

SOURCE=$(setting source) TARGET=$(setting target)

# hop N: the frontier writes to its neighbours. Mappers hold it, until it is too large to send to
# each. Then it is shuffled, with only those credits that pass a filter of it.
hop() {
  local frontier="hop$(($1 - 1))"
  if [ "$MESSAGES" -le "$(setting ship-keys)" ]; then
    step "hop$1" from credits map spread --hop "$1" --with "@$frontier" as 'node sender distance'
  else
    step "sieve$1" from "$frontier" \
      map build --single --format blocked -p 0.002 --capacity "$MESSAGES" reduce build
    step "hop$1" from "credits,$frontier" map hop --hop "$1" --frontier "@sieve$1" --sieved \
      sort 2 reduce hop --hop "$1" as 'node sender distance'
  fi
  MESSAGES=$(counter "hop$1" frontier)
}

# Follows the least sender at every hop back to the source, so each engine finds the same chain.
trace_path() {
  local person=$TARGET title rows=() at
  for ((at = distance; at > 0; at--)); do
    title=$(least "hop$((2 * at))" "$person")
    rows+=("$at" "$person" "$title")
    person=$(least "hop$((2 * at - 1))" "$title")
  done
  data path 'distance nconst tconst' 0 "$SOURCE" '' "${rows[@]}"

  local columns='distance nconst tconst' dataset=path
  if has names; then
    label named "$dataset" "$columns" nconst names primaryName
    columns="$columns primaryName" dataset=named
  fi
  if has titles; then label titled "$dataset" "$columns" tconst titles primaryTitle; fi
}

credits credits --emit 'need(nconst) need(tconst)' as 'nconst tconst'
data hop0 'node sender distance' "$SOURCE" '' 0
MESSAGES=1
hop 1
if [ "$MESSAGES" = 0 ] && [ -z "$BLOOMSTREAM_DRY_RUN" ]; then exit; fi

reached=hop0 shipped=() found='' distance=0
until is depth "$distance"; do
  if [ "$TARGET" = "$SOURCE" ]; then break; fi
  if [ "$distance" != 0 ]; then hop $((2 * distance + 1)); fi
  if [ "$MESSAGES" = 0 ]; then break; fi
  hop $((2 * ++distance))
  if [ "$MESSAGES" -le "$(setting ship-keys)" ]; then
    shipped+=(--also "@hop$((2 * distance))")
  else
    reached="$reached,hop$((2 * distance))"
  fi
  if [ "$(counter "hop$((2 * distance))" 'target reached')" != 0 ]; then found=yes; fi
  if [ "$MESSAGES" = 0 ] || [ -n "$found" ]; then break; fi
done

if [ -z "$TARGET" ]; then
  step distances from "credits,$reached" map distance "${shipped[@]}" \
    sort 2 reduce first as 'nconst distance'
  if has names; then label named distances 'nconst distance' nconst names primaryName; fi
elif [ -n "$found" ] || [ "$TARGET" = "$SOURCE" ]; then
  trace_path
fi
