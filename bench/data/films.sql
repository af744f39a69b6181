-- The right answers for the generated principals.
CREATE TABLE credits AS
SELECT DISTINCT tconst, nconst
FROM read_csv('principals.tsv', delim = '\t', quote = '')
WHERE category IN ('actor', 'actress');

COPY (
  WITH RECURSIVE walks(nconst, steps) AS (
    SELECT 'nm0000102', 0
    UNION
    SELECT DISTINCT credits.nconst, steps + 1
    FROM (SELECT DISTINCT tconst, steps FROM walks JOIN credits USING (nconst) WHERE steps < 6)
    JOIN credits USING (tconst)
  )
  SELECT nconst, min(steps) AS distance
  FROM (SELECT DISTINCT nconst FROM credits) LEFT JOIN walks USING (nconst)
  GROUP BY nconst
) TO 'degrees.tsv' (DELIMITER '\t', NULLSTR '\N');

COPY (
  SELECT nconst, count(*) AS titles, avg(averageRating) AS mean
  FROM credits JOIN read_csv('ratings.tsv', delim = '\t') USING (tconst)
  GROUP BY nconst
) TO 'averages.tsv' (DELIMITER '\t');
