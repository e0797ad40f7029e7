-- A life table holds an impossible or missing value.
SELECT dataset, area, stratum, sex, year, recipe, age
FROM life_tables
WHERE (
    qx BETWEEN 0 AND 1 AND isfinite(mx) AND mx >= 0 AND lx >= 0 AND dx BETWEEN 0 AND lx
    AND ax >= 0 AND (age_width IS NULL OR ax <= age_width)
    AND abs(dx - mx * person_years) <= 1e-6 * (1 + dx)
    AND (ex IS NULL OR isfinite(ex) AND ex > 0) AND (ex_se IS NULL OR isfinite(ex_se))
) IS NOT TRUE;
