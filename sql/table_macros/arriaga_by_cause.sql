-- Each band's part of e(table_b) - e(table_a), split between the causes as their rates differ.
CREATE MACRO arriaga_by_cause(table_a, table_b) AS TABLE
WITH bands AS (
    SELECT age, a.age_width, years, a.mx AS rate_a, b.mx AS rate_b,
        -- Where the rates are within 1% the quotient is unstable, so its limit stands in.
        CASE
            WHEN abs(b.mx - a.mx) > 0.01 * a.mx THEN years / (b.mx - a.mx)
            WHEN a.age_width IS NULL THEN -a.lx / 100000 * a.ax * a.ax
            ELSE -a.lx / 100000 * (a.age_width - a.ax + lead(b.ex, 1, 0) OVER (ORDER BY age))
                * a.age_width / pow(1 + (a.age_width - a.ax) * a.mx, 2)
        END AS per_rate
    FROM arriaga(table_a, table_b) JOIN one_table(table_a) a USING (age) JOIN one_table(table_b) b USING (age)
),
causes AS (
    SELECT table_key(area, sex, year, recipe := recipe, dataset := dataset, stratum := stratum) AS named, age, cause, share
    FROM cause_tables
),
shares AS (
    SELECT age, cause, coalesce(a.share, 0) AS share_a, coalesce(b.share, 0) AS share_b
    FROM (FROM causes WHERE named IS NOT DISTINCT FROM table_a) a
    FULL JOIN (FROM causes WHERE named IS NOT DISTINCT FROM table_b) b USING (age, cause)
)
SELECT age, age_width, cause,
    CASE WHEN coalesce(sum(share_a + share_b) OVER (PARTITION BY age), 0) < 1.999
        THEN error('Name two tables whose deaths were given by cause.')
        ELSE per_rate * (rate_b * share_b - rate_a * share_a)
            + (years - per_rate * (rate_b - rate_a)) * (share_a + share_b) / 2
    END AS years
FROM bands LEFT JOIN shares USING (age);
