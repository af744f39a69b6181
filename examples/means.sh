# shellcheck shell=bash
# The mean number of votes for each rating above 7. Run it with `bloomstream job`.
# shellcheck source=jobs/lib.sh
. "$BLOOMSTREAM_LIB"

step result from input \
  map select --where 'averageRating > 7' --emit 'number(averageRating) number(numVotes)' \
  reduce mean as 'rating titles votes'
