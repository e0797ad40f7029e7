-- The yearly net premium and reserve of an assurance or an endowment of 1 bought at entry_age, in every complete single-age table.
CREATE MACRO reserves(interest, entry_age, term := NULL, endowment := false) AS TABLE
WITH ends AS (
    SELECT dataset, area, stratum, sex, year, recipe, age, "D", "N", "M",
        -- A term that ends after the last row finds the open group shrunk by the same factor each year, or nobody.
        CASE WHEN age = max(age) OVER whole AND age < entry_age + term
            THEN pow(greatest(1 - "D" / "N", 0), entry_age + term - age)
            WHEN age = entry_age + term THEN 1 ELSE 0
        END AS at_end
    FROM commutation(interest)
    WHERE CASE
        WHEN term < 1 OR term % 1 <> 0 OR entry_age % 1 <> 0 THEN error('Give the age and the term in whole years.')
        WHEN endowment AND term IS NULL THEN error('An endowment needs a term.')
        ELSE age >= entry_age AND coalesce(age <= entry_age + term, true)
    END
    WINDOW whole AS (PARTITION BY dataset, area, stratum, sex, year, recipe)
),
future AS (
    SELECT *, ("N" - sum(at_end * "N") OVER whole) / "D" AS premiums,
        ("M" - sum(at_end * ("M" - CASE WHEN endowment THEN "D" ELSE 0 END)) OVER whole) / "D" AS benefits
    FROM ends
    WINDOW whole AS (PARTITION BY dataset, area, stratum, sex, year, recipe)
)
SELECT dataset, area, stratum, sex, year, recipe, (age - entry_age)::INTEGER AS duration, age,
    max(CASE WHEN age = entry_age THEN benefits / premiums END)
        OVER (PARTITION BY dataset, area, stratum, sex, year, recipe) AS premium,
    benefits - premium * premiums AS reserve
FROM future;
