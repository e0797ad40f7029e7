-- One area and stratum that has counts, and whether they are the sum of others in its dataset. Leave those out before adding up.
CREATE VIEW areas AS
WITH places AS (
    SELECT dataset, area, stratum, min(year) AS first_year, max(year) AS last_year
    FROM series
    WHERE measure IN ('population', 'exposure', 'deaths')
    GROUP BY dataset, area, stratum
),
-- All are compared on one series: the latest of those that most of them have.
compared AS (
    SELECT dataset, measure, sex, year, date
    FROM series
    WHERE measure IN ('population', 'exposure', 'deaths')
    GROUP BY dataset, measure, sex, year, date
    QUALIFY row_number() OVER (
        PARTITION BY dataset ORDER BY count(*) DESC, measure DESC, year DESC NULLS LAST, date DESC NULLS LAST, sex DESC
    ) = 1
),
-- Totals can agree by chance, so two moments of age must agree too.
sized AS (
    SELECT c.dataset, area, stratum, sum(value) AS people,
        sum(value * least(coalesce(age, 0) // 5, 13)) AS ages,
        sum(value * least(coalesce(age, 0) // 5, 13) ^ 2) AS squares
    FROM counts c
    JOIN compared s
        ON s.dataset = c.dataset AND s.measure = c.measure AND s.sex = c.sex
        AND s.year IS NOT DISTINCT FROM c.year AND s.date IS NOT DISTINCT FROM c.date
    GROUP BY c.dataset, area, stratum
),
-- Codes such as ES, ES1 and ES11 hold those that begin with them, once for each level below.
by_code AS (
    SELECT w.dataset, w.area, w.stratum
    FROM sized w
    JOIN (SELECT *, unnest(range(1, length(area))) AS letters FROM sized) p
        ON p.dataset = w.dataset AND p.stratum = w.stratum AND p.area[:letters] = w.area
    GROUP BY w.dataset, w.area, w.stratum, w.people, w.ages, w.squares
    HAVING times_held([w.people, w.ages, w.squares], [sum(p.people), sum(p.ages), sum(p.squares)]) IS NOT NULL
),
-- As England and Wales do. Among so many pairs, only an exact sum counts.
by_pair AS (
    SELECT w.dataset, w.area, w.stratum
    FROM (
        SELECT a.dataset, a.stratum, a.people + b.people AS people, a.ages + b.ages AS ages, a.squares + b.squares AS squares
        FROM sized a
        JOIN sized b ON b.dataset = a.dataset AND b.stratum = a.stratum AND b.area < a.area
        WHERE least(a.people, b.people) >= 100
    ) p
    JOIN sized w
        ON w.dataset = p.dataset AND w.stratum = p.stratum AND round(w.people) = round(p.people)
        AND round(w.ages) = round(p.ages) AND round(w.squares) = round(p.squares)
),
known AS (FROM by_code UNION FROM by_pair),
-- The largest of the rest may hold all the others: once, or once for each level of regions among them.
largest AS (
    SELECT dataset, stratum, arg_max(area, people) AS area,
        times_held([max(people), max(ages), max(squares)], [sum(people), sum(ages), sum(squares)]) - 1 AS levels
    FROM sized ANTI JOIN known USING (dataset, area, stratum)
    GROUP BY dataset, stratum
    HAVING count(*) > 2
),
strata AS (
    SELECT dataset, area, 'total' AS stratum
    FROM sized
    GROUP BY dataset, area
    HAVING sum(people) FILTER (WHERE stratum <> 'total') >= 0.999 * sum(people) FILTER (WHERE stratum = 'total')
),
judged AS (
    SELECT p.*,
        CASE
            WHEN bool_or(k.area IS NOT NULL OR (p.area = l.area AND levels > 0)) OVER (PARTITION BY p.dataset, p.area) THEN true
            WHEN levels > 1 OR (s.area IS NULL AND count(*) OVER (PARTITION BY p.dataset, p.stratum) > 2) THEN NULL
            ELSE false
        END AS sums_areas,
        t.area IS NOT NULL AS sums_strata
    FROM places p
    LEFT JOIN sized s ON s.dataset = p.dataset AND s.area = p.area AND s.stratum = p.stratum
    LEFT JOIN known k ON k.dataset = p.dataset AND k.area = p.area AND k.stratum = p.stratum
    LEFT JOIN largest l ON l.dataset = p.dataset AND l.stratum = p.stratum
    LEFT JOIN strata t ON t.dataset = p.dataset AND t.area = p.area AND t.stratum = p.stratum
)
SELECT
    dataset,
    area,
    stratum,
    first_year, -- The first year with counts.
    last_year, -- The last.
    sums_areas OR sums_strata AS is_sum, -- Whether it is either kind of sum; NULL if the counts cannot tell.
    sums_areas, -- Whether it adds up other areas: all the rest, any two, or those whose codes begin with its own. NULL among several levels of regions without codes, or if it lacks the year compared.
    sums_strata -- Whether it is the total beside strata that add up to it.
FROM judged
ORDER BY dataset, area, stratum <> 'total', stratum;
