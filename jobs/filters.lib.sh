# shellcheck shell=bash
# The steps of the filter jobs. The script's arguments say how to read a key and a class.
# shellcheck source=jobs/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

ROWS=("$@")
FILTERS=(--filters @filters)

# The files of a given ribbon set go with its catalog.
add_shards() {
  local file
  for ((file = 0; ; file++)); do
    if has "shards$file"; then FILTERS+=(--shards "@shards$file"); else break; fi
  done
}

# Counts, builds and checks in one step.
build_ribbon() {
  local rate=(-p "$FPP")
  if [ "$RIBBON" = closed ]; then rate=(--closed); fi
  step ribbon from input map build "${ROWS[@]}" "${rate[@]}" --seed "$SEED" reduce build
}

count_rows() {
  local combiner=()
  if has counts; then return; fi
  if [ "$STRATEGY" = classic ]; then combiner=(combine count); fi
  step counts from input map count "${ROWS[@]}" --strategy "$STRATEGY" "${combiner[@]}" reduce count
}

build_filters() {
  local plan=(--counts @counts -p "$FPP") after=(reduce build)
  if [ -n "$CAPACITY" ]; then plan=(--capacity "$CAPACITY" -p "$FPP"); fi
  case $STRATEGY in
    classic) after=(combine build reduce build) ;;
    grouped) after=(reduce build-grouped "${plan[@]}" --format "$FORMAT" --key-type "$KEY_TYPE") ;;
  esac
  step filters from input map build "${ROWS[@]}" "${plan[@]}" --strategy "$STRATEGY" "${after[@]}"
}

# Each round adds a level that overturns what the levels so far still get wrong.
make_exact() {
  local level
  for ((level = 1; level <= MAX_LEVELS; level++)); do
    step "level$level" from input map exact "${ROWS[@]}" "${FILTERS[@]}" sort 3 reduce exact
    if [ "$(counter "level$level" misjudged)" = 0 ]; then break; fi
    FILTERS+=(--filters "@level$level")
  done
}

test_filters() {
  step scores from input map test "${ROWS[@]}" "${FILTERS[@]}" --sample "$SAMPLE" --seed "$SEED" \
    reduce test
}
