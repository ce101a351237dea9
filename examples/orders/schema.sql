CREATE TABLE brewery (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE beer (id int PRIMARY KEY, name text NOT NULL, brewery_id int REFERENCES brewery);
CREATE TABLE orders (id int PRIMARY KEY, customer text NOT NULL);
CREATE TABLE sampler (id int PRIMARY KEY, order_id int NOT NULL REFERENCES orders, name text NOT NULL);
CREATE TABLE sampler_beer (sampler_id int NOT NULL REFERENCES sampler, beer_id int NOT NULL REFERENCES beer);

INSERT INTO brewery VALUES (1, 'North Quay');
INSERT INTO beer VALUES (1, 'Harbour', 1), (2, 'Midnight', 1), (3, 'House Ale', NULL);
INSERT INTO orders VALUES (1, 'Table 4'), (2, 'Table 7'), (3, 'The bar');
INSERT INTO sampler VALUES (1, 1, 'Light'), (2, 1, 'Dark'), (3, 2, 'Everything');
INSERT INTO sampler_beer VALUES (1, 1), (1, 3), (2, 2), (3, 1), (3, 2), (3, 3);

-- Each cursor is a recordset: the order, its samplers, and their beers.
CREATE FUNCTION get_order(wanted int) RETURNS SETOF refcursor LANGUAGE plpgsql AS $$
DECLARE
  the_order refcursor;
  samplers refcursor;
  beers refcursor;
BEGIN
  OPEN the_order FOR SELECT * FROM orders WHERE id = wanted;
  RETURN NEXT the_order;

  OPEN samplers FOR SELECT id, name FROM sampler WHERE order_id = wanted ORDER BY id;
  RETURN NEXT samplers;

  OPEN beers FOR
    SELECT x.sampler_id, b.id, b.name, w.id, w.name
    FROM sampler s
    JOIN sampler_beer x ON x.sampler_id = s.id
    JOIN beer b ON b.id = x.beer_id
    LEFT JOIN brewery w ON w.id = b.brewery_id
    WHERE s.order_id = wanted
    ORDER BY b.id;
  RETURN NEXT beers;
END $$;
