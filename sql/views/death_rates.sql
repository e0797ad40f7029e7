-- One kind of death rate at one age.
CREATE VIEW death_rates AS
WITH by_age AS (
    SELECT dataset, area, stratum, sex, year, method, rate_type, unnest(a.items) AS age, unnest(w.items) AS age_width,
        unnest(d.items) AS deaths, unnest(r.items) AS at_risk, unnest(t.items) AS from_triangles
    FROM stored_death_rates
    JOIN stored_integers a ON a.id = age_id
    JOIN stored_integers w ON w.id = age_width_id
    JOIN stored_integers t ON t.id = from_triangles_id
    JOIN stored_figures d ON d.id = deaths_id
    JOIN stored_figures r ON r.id = at_risk_id
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    method, -- observed, or the graduation of the counts.
    rate_type, -- central, I, II or III. Type II is not q_x, and type III is no probability.
    age, -- First age of the band.
    age_width,
    CASE WHEN deaths >= 0 AND at_risk > 0 THEN deaths / at_risk END AS rate, -- deaths / at_risk; NULL where nobody is at risk.
    deaths, -- The numerator.
    at_risk, -- The denominator: person-years for central rates, people for the others.
    from_triangles = 1 AS from_triangles -- Whether true Lexis triangles were used, and not halves.
FROM by_age
WHERE age IS NOT NULL;
