-- The years whose results a series can change.
-- Deaths close last year's type I rates, and a count at New Year ends one year and starts the next.
-- The months of births bear on a cohort for life.
CREATE MACRO years_served(measure, year, date) AS
CASE
    WHEN year IS NULL THEN [year]
    WHEN measure = 'monthly_births' THEN range(year, year + 132)::INTEGER[]
    WHEN measure IN ('deaths', 'migration') OR dayofyear(date) = 1 THEN [year, year - 1]
    WHEN month(date) = 12 AND day(date) = 31 THEN [year, year + 1]
    ELSE [year]
END;
