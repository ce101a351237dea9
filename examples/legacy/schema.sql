CREATE TABLE "tblBeer" (
  "intID" int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  "strName" text NOT NULL,
  "ALC_PCT" numeric(3, 1) NOT NULL,
  "chrOnTap" char(1) NOT NULL,
  "strHops" text NOT NULL,
  "BRW_strName" text,
  "BRW_strTown" text
);

CREATE FUNCTION "usp_BeerInsert"(
  "p_strName" text, "p_ALC_PCT" numeric, "p_chrOnTap" char, "p_strHops" text,
  "p_BRW_strName" text DEFAULT NULL, "p_BRW_strTown" text DEFAULT NULL
) RETURNS TABLE ("intID" int) LANGUAGE sql AS $$
  INSERT INTO "tblBeer" VALUES (DEFAULT, $1, $2, $3, $4, $5, $6) RETURNING "intID"
$$;

CREATE FUNCTION "usp_BeerList"() RETURNS SETOF "tblBeer" LANGUAGE sql AS $$
  SELECT * FROM "tblBeer" ORDER BY "intID"
$$;
