-- Every table on wider bands that start at the ages listed, if its own bands start there too. l and e are kept.
CREATE MACRO abridged(ages := list_concat([0, 1], range(5, 90, 5))) AS TABLE
WITH banded AS (
    SELECT *, list_max(list_filter(ages, lambda start: start <= age)) AS band
    FROM life_tables
    QUALIFY count(*) FILTER (WHERE list_contains(ages, age))
        OVER (PARTITION BY dataset, area, stratum, sex, year, recipe) = list_unique(ages)
)
SELECT dataset, area, stratum, sex, year, recipe,
    band::INTEGER AS age,
    CASE WHEN count(age_width) = count(*) THEN sum(age_width)::INTEGER END AS age_width,
    sum(t.dx) / sum(t.person_years) AS mx,
    CASE WHEN max(t.qx) = 1 THEN 1 ELSE sum(t.dx) / max(t.lx) END AS qx,
    coalesce(sum(t.dx * (t.age + t.ax - band)) / nullif(sum(t.dx), 0), sum(t.age_width) / 2) AS ax,
    max(t.lx) AS lx,
    sum(t.dx) AS dx,
    sum(t.person_years) AS person_years,
    max(t.person_years_above) AS person_years_above,
    arg_min(t.ex, t.age) AS ex,
    arg_min(t.ex_se, t.age) AS ex_se
FROM banded t
WHERE band IS NOT NULL
GROUP BY dataset, area, stratum, sex, year, recipe, band
ORDER BY dataset, area, stratum, year, sex, recipe, band;
