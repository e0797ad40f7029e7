-- Arriaga's decomposition: each band's part of e(table_b) - e(table_a) at the first age.
CREATE MACRO arriaga(table_a, table_b) AS TABLE
WITH gaps AS (
    SELECT age, a.age_width,
        CASE WHEN a.ex IS NULL OR b.ex IS NULL OR a.age_width IS DISTINCT FROM b.age_width
            THEN error('Name two stored, complete life tables on the same age bands.')
            ELSE a.lx / 100000 * (b.ex - a.ex)
        END AS still_to_gain
    FROM one_table(table_a) a FULL JOIN one_table(table_b) b USING (age)
)
SELECT age, age_width, still_to_gain - lead(still_to_gain, 1, 0) OVER (ORDER BY age) AS years FROM gaps;
