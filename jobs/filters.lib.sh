# shellcheck shell=bash
# The steps of the filter jobs.
# shellcheck source=jobs/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

FILTERS=(--filters @filters)

count_rows() {
  if has counts; then return; fi
  if is strategy per-row; then
    step counts from input map count combine count reduce count
  else
    step counts from input map count reduce count
  fi
}

build_filters() {
  local sizes=()
  if ! is capacity; then
    count_rows
    sizes=(--counts @counts)
  fi
  case $(setting strategy) in
    per-row) step filters from input map build "${sizes[@]}" combine build reduce build ;;
    grouped) step filters from input map build "${sizes[@]}" reduce build-grouped "${sizes[@]}" ;;
    *) step filters from input map build "${sizes[@]}" reduce build ;;
  esac
  if is exact; then make_exact; fi
}

# Each round adds a level that overturns what the levels so far still get wrong.
make_exact() {
  local level
  for ((level = 1; level <= $(setting levels); level++)); do
    step "level$level" from input map exact "${FILTERS[@]}" sort 3 reduce exact
    if [ "$(counter "level$level" misjudged)" = 0 ]; then break; fi
    FILTERS+=(--filters "@level$level")
  done
}

# Counts, builds and checks at once.
build_ribbon() {
  step ribbon from input map build reduce build
}

# The files of a given ribbon set go with its catalog.
add_shards() {
  local file=0
  while has "shards$file"; do FILTERS+=(--shards "@shards$((file++))"); done
}

test_filters() {
  step scores from input map test "${FILTERS[@]}" reduce test
}
