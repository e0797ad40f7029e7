-- One age of one life table as a file gives it, on the file's own radix; NULL in a column that it lacks.
CREATE VIEW published_tables AS
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    age, -- First age of the band.
    age_width,
    max(value) FILTER (WHERE measure = 'mx') AS mx,
    max(value) FILTER (WHERE measure = 'qx') AS qx,
    max(value) FILTER (WHERE measure = 'ax') AS ax,
    max(value) FILTER (WHERE measure = 'lx') AS lx, -- Survivors to this age.
    max(value) FILTER (WHERE measure = 'dx') AS dx,
    max(value) FILTER (WHERE measure = 'person_years') AS person_years,
    max(value) FILTER (WHERE measure = 'person_years_above') AS person_years_above, -- T: years lived from this age on; NULL in a partial table.
    max(value) FILTER (WHERE measure = 'ex') AS ex, -- Life expectancy in years; NULL in a partial table.
    source_id
FROM published_values
WHERE measure NOT IN ('prevalence', 'sample_size')
GROUP BY dataset, area, stratum, sex, year, age, age_width, source_id;
