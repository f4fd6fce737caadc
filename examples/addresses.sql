-- 200,000 addresses in 10,000 zip codes. Every 23rd misspells its city, and a zip code has at
-- most one such row: 8,695 rows must go for "the same zip code means the same city" to hold.
CREATE TABLE addresses AS
SELECT id, id % 10000 AS zip, CASE WHEN id % 23 = 0 THEN 'Cty ' ELSE 'City ' END || id % 10000 AS city
FROM generate_series(1, 200000) AS id;

ALTER TABLE addresses ADD PRIMARY KEY (id);
CREATE INDEX ON addresses (zip);
ANALYZE addresses;

-- All that coverprobe needs.
CREATE ROLE reader LOGIN PASSWORD 'reader';
GRANT SELECT ON addresses TO reader;
