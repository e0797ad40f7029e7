-- Each population's SMR against an area's rates: those of its own sex, year, stratum and dataset unless others are named.
CREATE MACRO mortality_ratios(reference_area, reference_sex := NULL, reference_year := NULL, reference_stratum := NULL, reference_dataset := NULL, level := 0.95) AS TABLE
WITH observed AS (
    SELECT dataset, area, stratum, sex, year, age, coalesce(age + age_width, 999) AS below, deaths, at_risk
    FROM death_rates
    WHERE method = 'observed' AND rate_type = 'central'
),
populations AS (
    SELECT dataset, area, stratum, sex, year, min(age) AS first_age, max(below) AS last_age
    FROM observed
    WHERE CASE
        WHEN reference_area IN (SELECT area FROM observed) THEN true
        ELSE error('Name an area that has deaths and a population.')
    END
    GROUP BY dataset, area, stratum, sex, year
),
both_sides AS (
    SELECT dataset, area, stratum, sex, year, true AS is_own, age, below, deaths, at_risk FROM observed
    UNION ALL
    SELECT p.dataset, p.area, p.stratum, p.sex, p.year, false, r.age, r.below, r.deaths, r.at_risk
    FROM populations p JOIN observed r ON r.area = reference_area
        AND r.dataset = coalesce(reference_dataset, p.dataset) AND r.stratum = coalesce(reference_stratum, p.stratum)
        AND r.sex = coalesce(reference_sex, p.sex) AND r.year IS NOT DISTINCT FROM coalesce(reference_year, p.year)
    WHERE r.age >= p.first_age AND r.below <= p.last_age
),
-- A band starts wherever one of each side's does.
shared AS (
    SELECT *, count(*) OVER (PARTITION BY dataset, area, stratum, sex, year, age) = 2 AS is_edge FROM both_sides
),
banded AS (
    SELECT *, max(CASE WHEN is_edge THEN age END) OVER (PARTITION BY dataset, area, stratum, sex, year ORDER BY age) AS band
    FROM shared
),
bands AS (
    SELECT dataset, area, stratum, sex, year, band, max(below) AS ends,
        sum(deaths) FILTER (WHERE is_own) AS died,
        sum(at_risk) FILTER (WHERE is_own) AS exposed,
        sum(deaths) FILTER (WHERE NOT is_own) / nullif(sum(at_risk) FILTER (WHERE NOT is_own), 0) AS reference_rate,
        CASE WHEN exposed = 0 THEN 0 ELSE exposed * reference_rate END AS due,
        band IS NOT NULL AND max(below) FILTER (WHERE NOT is_own) = max(below) FILTER (WHERE is_own) AS is_matched
    FROM banded
    GROUP BY dataset, area, stratum, sex, year, band
),
summed AS (
    SELECT dataset, area, stratum, sex, year, sum(died) AS deaths,
        CASE
            WHEN NOT bool_and(coalesce(is_matched, false)) THEN 'No SMR: the reference has no rates for this population, or for some of its ages.'
            WHEN count(due) < count(*) THEN 'No SMR: the reference has nobody in one of the bands.'
            WHEN bool_or(CASE WHEN ends = 999 THEN band < 65 ELSE ends - band > 20 END) THEN 'The bands are too wide to remove the effect of age.'
        END AS caution,
        CASE WHEN NOT coalesce(caution LIKE 'No SMR%', false) THEN nullif(sum(due), 0) END AS expected
    FROM bands
    GROUP BY dataset, area, stratum, sex, year
)
SELECT dataset, area, stratum, sex, year, deaths, expected, deaths / expected AS smr,
    CASE WHEN deaths < 10 THEN gamma_quantile((1 - level) / 2, deaths) ELSE byar_limit(deaths, -z) END / expected AS lower,
    CASE WHEN deaths < 10 THEN gamma_quantile((1 + level) / 2, deaths + 1) ELSE byar_limit(deaths + 1, z) END / expected AS upper,
    CASE WHEN deaths < 10 THEN 'exact' ELSE 'byar' END AS method,
    caution
FROM summed, (SELECT z_of(level::DOUBLE) AS z);
