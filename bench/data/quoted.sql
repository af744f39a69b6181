-- The ratings as CSV: both text columns in quotes, with a comma and a line break in one note of 10,000.
COPY (
  SELECT tconst, averageRating, numVotes,
    CASE WHEN hash(tconst) % 10000 = 0 THEN 'seen,' || chr(10) || 'twice' ELSE 'seen' END AS note
  FROM read_csv('ratings.tsv')
) TO 'ratings.csv' (FORCE_QUOTE (tconst, note));
