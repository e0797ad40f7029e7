-- The graduation that a built-in recipe rests on; NULL if it takes the counts as reported.
CREATE MACRO graduation_of(recipe) AS
CASE WHEN recipe IN ('deheaped', 'reclosed', 'adjusted', 'topals') THEN 'deheap' WHEN recipe = 'saura' THEN 'saura' END;
