-- Each population's directly standardised death rate per 100,000, with Dobson's limits, or gamma limits below 10 deaths.
CREATE MACRO standardised_rates(standard_name := 'esp2013', level := 0.95, from_age := 0, below_age := NULL) AS TABLE
WITH weights AS (
    SELECT *, max(age) OVER (PARTITION BY standard) AS last_start
    FROM standard_populations
    WHERE CASE
        WHEN standard_name IN (SELECT standard FROM standard_populations) THEN standard = standard_name
        ELSE error('Name one of standard_populations: esp2013 or who2000.')
    END
),
-- A band starts wherever one of the counts' and one of the standard's both do.
counted AS (
    SELECT r.*, max(w.age) OVER (PARTITION BY dataset, area, stratum, sex, year ORDER BY r.age) AS band
    FROM death_rates r LEFT JOIN weights w ON w.age = r.age
    WHERE method = 'observed' AND rate_type = 'central' AND r.age >= from_age AND coalesce(r.age < below_age, true)
),
bands AS (
    SELECT dataset, area, stratum, sex, year, band, sum(deaths) AS deaths, sum(at_risk) AS at_risk,
        CASE WHEN count(age_width) = count(*) THEN max(age + age_width) END AS below
    FROM counted
    GROUP BY dataset, area, stratum, sex, year, band
),
weighted AS (
    SELECT dataset, area, stratum, sex, year, band, below, deaths, max(last_start) AS last_start,
        100000 * sum(weight) / sum(sum(weight)) OVER (PARTITION BY dataset, area, stratum, sex, year)
            / nullif(at_risk, 0) AS per_death
    FROM bands JOIN weights w ON w.age >= band AND w.age < coalesce(below, 999)
    GROUP BY dataset, area, stratum, sex, year, band, below, deaths, at_risk
),
summed AS (
    SELECT dataset, area, stratum, sex, year, sum(deaths) AS died,
        CASE
            WHEN min(band) <> from_age OR max(coalesce(below, 999)) <> coalesce(below_age, 999)
                OR below_age % 5 <> 0 OR below_age > max(last_start)
                THEN 'No rate: the bands of the counts and the standard do not both start and end at the ages asked for.'
            WHEN count(per_death) < count(*) THEN 'No rate: nobody is exposed in one of the bands.'
            WHEN bool_or(coalesce(below - band > 20, band < 65)) THEN 'The bands are too wide to remove the effect of age.'
        END AS caution,
        CASE WHEN NOT coalesce(caution LIKE 'No rate%', false) THEN sum(per_death * deaths) END AS rate,
        sum(per_death * per_death * deaths) + 0 * rate AS variance,
        max(per_death) AS most
    FROM weighted
    GROUP BY dataset, area, stratum, sex, year
),
dobson AS (
    SELECT *, sqrt(variance / nullif(died, 0)) AS scale,
        rate + scale * (byar_limit(died, -z) - died) AS low,
        died < 10 OR low < 0 AS is_few,
        variance + most * most AS wider
    FROM summed, (SELECT z_of(level::DOUBLE) AS z)
)
SELECT dataset, area, stratum, sex, year, died AS deaths, rate, sqrt(variance) AS se,
    CASE WHEN rate = 0 THEN 0 WHEN is_few THEN gamma_quantile((1 - level) / 2, rate * rate / variance) * variance / rate ELSE low END AS lower,
    CASE WHEN is_few THEN gamma_quantile((1 + level) / 2, pow(rate + most, 2) / wider) * wider / (rate + most)
        ELSE rate + scale * (byar_limit(died + 1, z) - died) END AS upper,
    CASE WHEN is_few THEN 'gamma' ELSE 'dobson' END AS method,
    caution
FROM dobson;
