-- One age of one life table.
CREATE VIEW life_tables AS
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe, -- The named choice of graduation, rate type and old-age rule; or given, deaths_alone or historical.
    age, -- First age of the band.
    age_width,
    mx, -- Central death rate.
    qx, -- Probability of dying within the band.
    ax, -- Years lived in the band by those who die in it.
    lx, -- Survivors to this age, of 100,000 at the first.
    coalesce(dx, lx * qx) AS dx, -- Deaths within the band.
    coalesce(person_years, lx * (ax * qx + coalesce(age_width, 0) * (1 - qx))) AS person_years, -- L: years lived within the band.
    coalesce(person_years_above, lx * ex) AS person_years_above, -- T: years lived from this age on; NULL in a partial table.
    ex, -- Life expectancy in years; NULL in a partial table.
    ex_se, -- Standard error of ex from the chance variation in deaths alone.
    from_law, -- Whether mx comes from a fitted law or a model, and not from the counts alone.
    at_risk -- Person-years behind mx; NULL where there are none, as in a given table.
FROM stored_life_table_ages
JOIN stored_life_tables ON table_id = id;
