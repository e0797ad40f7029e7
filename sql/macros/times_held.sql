-- The whole number that each of three sums is times its counterpart in unit, to a thousandth of that; NULL if there is none up to 5.
CREATE MACRO times_held(unit, sums) AS
CASE WHEN sums[1] / nullif(unit[1], 0) BETWEEN 0.5 AND 5.5
    AND abs(sums[1] - round(sums[1] / unit[1]) * unit[1]) <= unit[1] / 1000
    AND abs(sums[2] - round(sums[1] / unit[1]) * unit[2]) <= unit[2] / 1000
    AND abs(sums[3] - round(sums[1] / unit[1]) * unit[3]) <= unit[3] / 1000
THEN round(sums[1] / unit[1]) END;
