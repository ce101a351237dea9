-- The example keeps to a schema of its own, and drops it when it ends.
CREATE SCHEMA sqlface_example;

CREATE TABLE sqlface_example.beer (
  id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name text NOT NULL UNIQUE,
  style text NOT NULL,
  stock int NOT NULL CHECK (stock >= 0)
);

CREATE PROCEDURE sqlface_example.insert_beer(name text, style text, stock int, OUT id int)
LANGUAGE sql AS $$
  INSERT INTO sqlface_example.beer (name, style, stock) VALUES (name, style, stock) RETURNING id
$$;

CREATE FUNCTION sqlface_example.get_beer_by_style(style text) RETURNS SETOF sqlface_example.beer
LANGUAGE sql AS $$
  SELECT * FROM sqlface_example.beer WHERE beer.style = get_beer_by_style.style ORDER BY id
$$;
