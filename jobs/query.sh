#!/usr/bin/env bash
# Five questions about films. A result is sorted by its fields, so sort keys come first.
# Usage: jobs/query.sh NAME --data DIR
# shellcheck source=jobs/lib.sh
. "$(dirname "$0")/lib.sh"
job query "$@"

in_genre() {
  step genre from movie_genres map select --where "genre = $(setting genre)" --emit movie
}

case $(setting query) in
  profit)
    step result from movies \
      map select --where "year(year) > $(setting after)" --where 'cost > 0' --where 'revenue > 0' \
      --emit 'asc(year(year)) title year(year) minus(revenue,cost)'
    ;;
  votes)
    step film from movies map select --where "title = $(setting title)" --emit 'need(id) title' \
      reduce first as 'id title'
    if [ "$(counter film results)" = 0 ] && [ -z "$BLOOMSTREAM_DRY_RUN" ]; then exit; fi
    voted=(step votes from ratings map select --join movie --with @film)
    if is lacks user; then
      "${voted[@]}" --emit 'movie need(number(rating))' reduce mean
    else
      "${voted[@]}" --emit 'movie user need(number(rating))' sort 3 reduce mean --count-items
    fi
    step result from film map select --join id --with @votes --as 'users mean' --outer \
      --emit 'id title orZero(users) mean'
    ;;
  top-revenue)
    in_genre
    step result from movies \
      map select --join id --with @genre --where "year(year) = $(setting year)" --where 'revenue > 0' \
      --emit 'year(year) desc(revenue) title number(revenue)' \
      sort 3 reduce first
    ;;
  most-popular)
    in_genre
    step result from movies \
      map select --join id --with @genre --where "year(year) > $(setting after)" \
      --where 'number(popularity) known' \
      --emit 'asc(year(year)) desc(popularity) year(year) title number(popularity)' \
      sort 4 reduce first
    ;;
  yearly-revenue)
    step result from movies \
      map select --where 'year(year) known' --where 'revenue > 0' --emit 'year(year) number(revenue)' \
      reduce mean
    ;;
esac
