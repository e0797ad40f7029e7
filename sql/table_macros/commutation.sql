-- Commutation columns of every complete single-age table, from an age on. The open group dies at its constant rate.
CREATE MACRO commutation(interest, from_age := 0) AS TABLE
WITH yearly AS (
    SELECT dataset, area, stratum, sex, year, recipe, age, age_width,
        1 / (1 + interest::DOUBLE) AS v,
        pow(v, age) * lx AS discounted,
        CASE WHEN age_width IS NULL THEN exp(-mx) ELSE 1 - qx END AS survival
    FROM stored_life_table_ages
    JOIN stored_life_tables ON table_id = id
    WHERE ex IS NOT NULL AND age >= from_age
        AND id IN (SELECT id FROM stored_life_table_ages GROUP BY id HAVING max(age_width) = 1)
),
summed AS (
    SELECT *, sum(
        CASE
            WHEN age_width IS NOT NULL THEN discounted
            WHEN v > 0 AND v * survival < 1 THEN discounted / (1 - v * survival)
            ELSE error('At this interest the open group has no finite value. Raise it.')
        END
    ) OVER (PARTITION BY dataset, area, stratum, sex, year, recipe ORDER BY age DESC) AS above
    FROM yearly
)
SELECT dataset, area, stratum, sex, year, recipe, age,
    discounted AS "D",
    above AS "N",
    v * discounted * (1 - survival) AS "C",
    discounted - (1 - v) * above AS "M",
    above / discounted AS annuity_due,
    1 - (1 - v) * above / discounted AS assurance
FROM summed;
