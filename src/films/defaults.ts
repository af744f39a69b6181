/** IMDb's names for a title and its rating. A table that has them needs no `--key` or `--rating`. */
export const [TITLE_COLUMN, RATING_COLUMN] = ['tconst', 'averageRating'];
