-- Values for two independent lives, by the age of the first. The second is older_by years older.
CREATE MACRO two_lives(table_a, table_b, interest, older_by := 0) AS TABLE
WITH lives AS (
    SELECT 'a' AS life, age AS at_age, * FROM one_table(table_a)
    UNION ALL
    SELECT 'b', age - older_by, * FROM one_table(table_b)
),
yearly AS (
    SELECT life, at_age,
        CASE
            WHEN ex IS NULL OR age_width > 1 THEN error('Name two stored, complete life tables by single ages.')
            WHEN age_width IS NULL THEN exp(-mx)
            ELSE 1 - qx
        END AS survival
    FROM lives
),
ages AS (
    SELECT CASE WHEN count(*) = 2 THEN max(first_age) ELSE error('Name two stored life tables.') END AS first_age,
        max(last_age) AS last_age
    FROM (SELECT min(at_age) AS first_age, max(at_age) AS last_age FROM yearly GROUP BY life)
),
-- Past its last row a life goes on at that row's rate, which is 0 if its table ends in a closed band.
statuses AS (
    UNPIVOT (
        SELECT age, last_age, a.survival AS one, b.survival AS other, a.survival * b.survival AS joint
        FROM (SELECT unnest(range(first_age, last_age + 1))::INTEGER AS age, last_age FROM ages) x
        ASOF JOIN (FROM yearly WHERE life = 'a') a ON x.age >= a.at_age
        ASOF JOIN (FROM yearly WHERE life = 'b') b ON x.age >= b.at_age
    ) ON one, other, joint INTO NAME status VALUE survival
),
discounted AS (
    SELECT *, survival / (1 + interest) AS carried, coalesce(product(survival / (1 + interest)) OVER (
        PARTITION BY status ORDER BY age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 1) AS weight
    FROM statuses
),
annuities AS (
    SELECT age, status, sum(
        CASE
            WHEN age < last_age THEN weight
            WHEN interest > -1 AND carried < 1 THEN weight / (1 - carried)
            ELSE error('At this interest the open group has no finite value. Raise it.')
        END
    ) OVER (PARTITION BY status ORDER BY age DESC) / weight AS due
    FROM discounted
    WHERE weight > 0
)
SELECT age,
    max(due) FILTER (WHERE status = 'joint') AS joint_annuity_due,
    1 - interest / (1 + interest) * joint_annuity_due AS joint_assurance,
    sum(due) - 2 * joint_annuity_due AS last_survivor_annuity_due,
    1 - interest / (1 + interest) * last_survivor_annuity_due AS last_survivor_assurance
FROM annuities
GROUP BY age
HAVING count(*) = 3;
