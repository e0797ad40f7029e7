-- How unequal the lifespans are in every complete table, among those alive at from_age. Quartiles and mode are ages at death.
CREATE MACRO lifespan_inequality(from_age := 0) AS TABLE
WITH bands AS (
    SELECT dataset, area, stratum, sex, year, recipe, age, age_width, ax,
        max(CASE WHEN age = from_age THEN lx END) OVER whole AS alive,
        max(CASE WHEN age = from_age THEN ex END) OVER whole AS first_ex,
        lx / alive AS reach,
        dx / alive AS die,
        age + ax - from_age AS years,
        die * (ex + coalesce(ax / age_width, 0) * (lead(ex, 1, 0) OVER by_age - ex)) AS lost,
        dx / age_width AS density,
        dx / age_width - lag(dx / age_width) OVER by_age AS rise,
        dx / age_width - lead(dx / age_width) OVER by_age AS fall,
        -- With most of those alive at the peak reaching the open group, the true peak may lie in it.
        max(CASE WHEN age_width IS NULL THEN lx ELSE 0 END) OVER whole > 0.75 * lx AS is_hidden
    FROM life_tables
    WHERE ex IS NOT NULL
    WINDOW whole AS (PARTITION BY dataset, area, stratum, sex, year, recipe), by_age AS (whole ORDER BY age)
),
measures AS (
    SELECT dataset, area, stratum, sex, year, recipe, first_ex,
        sum(lost) FILTER (WHERE age >= from_age) AS e_dagger,
        sqrt(sum(die * pow(years - first_ex, 2)) FILTER (WHERE age >= from_age)) AS sd,
        sum(die * years * (1 - 2 * reach + die)) FILTER (WHERE age >= from_age) AS half_mean_gap,
        min(age_when_left(0.75, reach, die, age, age_width, ax)) AS lower_quartile,
        min(age_when_left(0.5, reach, die, age, age_width, ax)) AS median,
        min(age_when_left(0.25, reach, die, age, age_width, ax)) AS upper_quartile,
        first(CASE WHEN rise >= 0 AND NOT is_hidden THEN age + age_width * rise / nullif(rise + fall, 0) END ORDER BY density DESC, age)
            FILTER (WHERE age >= 15 AND age_width > 0) AS modal_age,
        sum(lost) FILTER (WHERE age_width IS NULL) AS lost_in_open_group
    FROM bands
    WHERE first_ex IS NOT NULL
    GROUP BY dataset, area, stratum, sex, year, recipe, first_ex
)
SELECT dataset, area, stratum, sex, year, recipe, first_ex AS ex, e_dagger, e_dagger / first_ex AS entropy, sd,
    half_mean_gap / first_ex AS gini,
    half_mean_gap / (from_age + first_ex) AS gini_age_at_death,
    lower_quartile, median, upper_quartile, upper_quartile - lower_quartile AS iqr, modal_age,
    CASE WHEN lost_in_open_group > 0.05 * e_dagger THEN 'The open group hides part of the spread: use the recipe kannisto.' END AS caution
FROM measures;
