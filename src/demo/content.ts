/** What the demo database holds, and the queries to try on it. */

export const DEMO_SCHEMA = `
CREATE TABLE categories (id int PRIMARY KEY, name text NOT NULL);
INSERT INTO categories VALUES (1, 'Opinion'), (2, 'News');

CREATE TABLE cms_content (
  id int NOT NULL, category_id int NOT NULL, is_published boolean NOT NULL,
  slug varchar(255) NOT NULL, guid varchar(255), body text, created_at timestamp NOT NULL);
INSERT INTO cms_content
SELECT n, CASE WHEN n % 10 = 0 THEN 1 ELSE 2 END, n % 25 <> 0, 'story-' || n, md5(n::text),
  repeat('All the news, at length. ', 20),
  timestamp '2014-01-01' + (n * 7919 % 100003) * interval '1 hour'
FROM generate_series(1, 100000) n;
ALTER TABLE cms_content ADD PRIMARY KEY (id);
CREATE INDEX cms_content_listing ON cms_content (is_published, category_id, created_at, id);
`;

export const DEMO_QUERY = `SELECT id, slug, body, created_at
FROM cms_content
WHERE is_published = true AND category_id = 2
ORDER BY created_at DESC, id DESC
LIMIT 20 OFFSET 60000`;

export const DEMO_FILE = `-- This file is connected to an embedded PostgreSQL with 100,000 articles.
-- Click "Optimize Pagination" above a query, or right-click inside one.

-- Page 3,001 of the news: the server reads 60,020 rows to return 20.
${DEMO_QUERY};

-- As an ORM writes it. When asked for its values, give true and 2.
SELECT DISTINCT c0_.id AS id0, c0_.created_at AS created_at1, c0_.slug AS slug2, c0_.guid AS guid3
FROM cms_content c0_
WHERE c0_.is_published = ? AND c0_.category_id = ?
ORDER BY c0_.created_at DESC
LIMIT 5 OFFSET 24995;

-- With a join, which a rewrite makes for 20 rows in place of 40,020.
SELECT c.slug, c.body, k.name AS category
FROM cms_content c
LEFT JOIN categories k ON k.id = c.category_id
WHERE c.is_published = true AND c.category_id = 2
ORDER BY c.created_at, c.id
LIMIT 20 OFFSET 40000;

-- A paginator's count, wrapped around the whole query.
SELECT COUNT(*) AS total FROM (SELECT DISTINCT id0 FROM (
  SELECT id AS id0, slug AS slug1 FROM cms_content
  WHERE is_published = true ORDER BY slug) result) counted;

-- No rewrite is safe for this one, and the report says why.
SELECT created_at::date AS day, COUNT(*) AS stories
FROM cms_content
GROUP BY day
ORDER BY day
LIMIT 20 OFFSET 2000;
`;
