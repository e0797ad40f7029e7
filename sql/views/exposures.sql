-- Deaths and person-years at one age, on the bands that both share, with unknown ages spread.
CREATE VIEW exposures AS
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    age,
    age_width,
    deaths, -- Deaths in the year.
    at_risk AS exposure -- Person-years lived in the year.
FROM death_rates
WHERE method = 'observed' AND rate_type = 'central';
