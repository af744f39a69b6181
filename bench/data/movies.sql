-- Turns the generated CSV into Parquet, and writes the right answers to the five queries.
CREATE TABLE movies AS FROM read_csv('csv/movies.csv', header = false, nullstr = ' ', columns = {
  id: 'INT', title: 'TEXT', description: 'TEXT', year: 'INT', duration: 'INT',
  cost: 'BIGINT', revenue: 'BIGINT', popularity: 'DOUBLE'
});
CREATE TABLE movie_genres AS FROM read_csv('csv/movie_genres.csv', header = false, columns = {
  movie_id: 'INT', genre: 'TEXT'
});
CREATE TABLE ratings AS FROM read_csv('csv/ratings.csv', header = false, columns = {
  user_id: 'INT', movie_id: 'INT', rating: 'DOUBLE', timestamp: 'BIGINT'
});

COPY movies TO 'parquet/movies.parquet' (COMPRESSION snappy);
COPY movie_genres TO 'parquet/movie_genres.parquet' (COMPRESSION snappy);
COPY ratings TO 'parquet/ratings.parquet' (COMPRESSION snappy, ROW_GROUP_SIZE 1000000);

COPY (
  SELECT title, year, revenue - cost AS profit
  FROM movies WHERE year > 1995 AND cost > 0 AND revenue > 0
) TO 'answers/profit.tsv' (DELIMITER '\t');

COPY (
  SELECT id, title, count(DISTINCT user_id) AS users, avg(rating) AS mean
  FROM movies JOIN ratings ON id = movie_id WHERE title = 'Cesare deve morire' GROUP BY id, title
) TO 'answers/votes.tsv' (DELIMITER '\t');

COPY (
  SELECT arg_max(title, revenue) AS title, max(revenue) AS revenue
  FROM movies JOIN movie_genres ON id = movie_id WHERE genre = 'Animation' AND year = 1995
) TO 'answers/top-revenue.tsv' (DELIMITER '\t');

COPY (
  SELECT year, arg_max(title, popularity) AS title, max(popularity) AS popularity
  FROM movies JOIN movie_genres ON id = movie_id WHERE genre = 'Comedy' AND year > 1995
  GROUP BY year
) TO 'answers/most-popular.tsv' (DELIMITER '\t');

COPY (
  SELECT year, avg(revenue) AS mean FROM movies WHERE year IS NOT NULL AND revenue > 0 GROUP BY year
) TO 'answers/yearly-revenue.tsv' (DELIMITER '\t');
