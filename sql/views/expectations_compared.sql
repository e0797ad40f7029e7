-- One early source's expectation of life at one age, whether it gives a table or expectations alone.
CREATE VIEW expectations_compared AS
SELECT
    source, -- The author or the place.
    sex,
    age, -- Exact age.
    ex -- Life expectancy in years; NULL in a partial table.
FROM early_expectations
UNION ALL
SELECT area, sex, age, ex FROM life_tables WHERE recipe = 'historical' AND ex IS NOT NULL;
