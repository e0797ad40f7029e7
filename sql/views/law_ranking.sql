-- One converged fit, ranked by BIC among the laws fitted to the same population and ages.
CREATE VIEW law_ranking AS
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    law,
    age_from, -- First age fitted.
    age_to, -- Last age fitted.
    aic,
    bic,
    rank() OVER (PARTITION BY dataset, area, stratum, sex, year, age_from, age_to ORDER BY bic) AS rank -- 1 is best.
FROM law_fits
WHERE converged;
