-- The beers of one style. It isn't about @anything else.
SELECT id, name, style
FROM beer
WHERE style = @style
ORDER BY id;
