-- Sullivan's years in good and in ill health, at the first age of each band of a prevalence file, for every table with its key.
CREATE MACRO health_expectancy(level := 0.95) AS TABLE
WITH surveys AS (
    SELECT dataset, area, stratum, sex, year, age, max(age + age_width) FILTER (WHERE measure = 'prevalence') AS below,
        max(value) FILTER (WHERE measure = 'prevalence') AS ill,
        max(value) FILTER (WHERE measure = 'sample_size') AS asked
    FROM published_values
    WHERE measure IN ('prevalence', 'sample_size')
    GROUP BY dataset, area, stratum, sex, year, age
    HAVING ill IS NOT NULL
),
-- Each band of the survey keeps a row, though no table's band may start in it.
lived AS (
    SELECT s.dataset, s.area, s.stratum, s.sex, s.year, r.recipe, s.age AS band, below, ill, asked,
        t.age, t.age_width, t.mx, t.qx, t.ax, t.lx, t.ex, t.person_years, t.at_risk, r.last_age
    FROM surveys s
    LEFT JOIN (
        SELECT dataset, area, stratum, sex, year, recipe, max(age) AS last_age
        FROM life_tables WHERE ex IS NOT NULL GROUP BY dataset, area, stratum, sex, year, recipe
    ) r ON r.dataset = s.dataset AND r.area = s.area AND r.stratum = s.stratum AND r.sex = s.sex
        AND r.year IS NOT DISTINCT FROM s.year
    LEFT JOIN life_tables t ON t.dataset = s.dataset AND t.area = s.area AND t.stratum = s.stratum AND t.sex = s.sex
        AND t.year IS NOT DISTINCT FROM s.year AND t.recipe = r.recipe AND t.age >= s.age AND t.age < coalesce(below, 999)
),
by_age AS (
    SELECT *, sum(person_years * (1 - ill)) OVER (PARTITION BY dataset, area, stratum, sex, year, recipe ORDER BY age DESC) AS healthy_years
    FROM lived
),
-- Chiang's variance, with healthy years for the years that a death loses, and Silcocks's term for the open group.
bands AS (
    SELECT dataset, area, stratum, sex, year, recipe, band, min(age) = band AS starts_alike,
        below IS NULL OR (below > last_age AND count(age_width) = count(*)) AS reaches_the_end,
        max(lx) AS alive, arg_min(ex, age) AS whole, max(healthy_years) / alive AS healthy,
        pow(sum(person_years), 2) * ill * (1 - ill) / nullif(asked, 0) AS from_survey,
        sum(mx / at_risk * CASE
            WHEN age_width IS NULL THEN pow(lx * ax * ax * (1 - ill), 2)
            ELSE pow((lx * (age_width - ax) * (1 - ill) + (healthy_years - person_years * (1 - ill)) / nullif(1 - qx, 0))
                * age_width / (1 + (age_width - ax) * mx), 2) * (1 - qx)
        END) AS from_deaths
    FROM by_age
    GROUP BY dataset, area, stratum, sex, year, recipe, band, below, last_age, ill, asked
),
judged AS (
    SELECT *,
        CASE
            WHEN recipe IS NULL THEN 'No complete life table has this dataset, area, stratum, sex and year.'
            WHEN NOT bool_and(coalesce(starts_alike, false)) OVER later THEN 'A band of the prevalence starts where none of the table does.'
            WHEN NOT bool_or(reaches_the_end) OVER later THEN 'The prevalence must end in an open group.'
        END AS caution,
        CASE WHEN count(from_survey) OVER later = count(*) OVER later
            THEN sqrt(sum(from_survey + coalesce(from_deaths, 0)) OVER later) / alive
        END AS se
    FROM bands
    WINDOW later AS (PARTITION BY dataset, area, stratum, sex, year, recipe ORDER BY band DESC)
)
SELECT dataset, area, stratum, sex, year, recipe, band AS age,
    CASE WHEN starts_alike THEN whole END AS ex,
    CASE WHEN caution IS NULL THEN healthy END AS healthy_ex,
    whole - healthy_ex AS unhealthy_ex,
    healthy_ex / whole AS healthy_share,
    CASE WHEN caution IS NULL THEN se END AS healthy_ex_se,
    healthy_ex - z * healthy_ex_se AS healthy_ex_lower,
    healthy_ex + z * healthy_ex_se AS healthy_ex_upper,
    caution
FROM judged, (SELECT z_of(level::DOUBLE) AS z);
