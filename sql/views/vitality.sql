-- Lambert's measures at one exact age of one life table.
CREATE VIEW vitality AS
WITH by_age AS (
    SELECT dataset, area, stratum, sex, year, recipe,
        unnest(a.items) AS age, unnest(p.items) AS probable_life, unnest(f.items) AS force_of_mortality
    FROM stored_vitality
    JOIN stored_integers a ON a.id = age_id
    JOIN stored_figures p ON p.id = probable_life_id
    JOIN stored_figures f ON f.id = force_of_mortality_id
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe,
    age, -- Exact age.
    probable_life, -- Years until half of those alive have died.
    force_of_mortality, -- The hazard per year; NULL at birth.
    CASE WHEN force_of_mortality > 0 THEN 1 / force_of_mortality END AS force_of_vitality -- Its reciprocal, in years.
FROM by_age
WHERE age IS NOT NULL;
