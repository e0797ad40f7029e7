-- The age at which survivors fall to a number, if they have by the end of this row of a life table. Take the least.
CREATE MACRO age_when_left(survivors, lx, dx, age, age_width, ax) AS
CASE WHEN lx - dx <= survivors AND lx > survivors - 1e-12
    THEN age + coalesce(age_width * (lx - survivors) / dx, ax * ln(lx / survivors))
END;
