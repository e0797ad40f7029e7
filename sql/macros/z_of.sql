-- The standard errors on each side of a normal interval at this level, such as 1.96 for 0.95.
CREATE MACRO z_of(level) AS
-- Acklam's rational approximations, good to nine digits: one for the centre and one for the tails.
CASE
    WHEN NOT coalesce(level > 0 AND level < 1, false) THEN error('Give a level between 0 and 1, such as 0.95.')
    WHEN level <= 0.9515 THEN level / 2
        * polynomial(pow(level / 2, 2), [2.506628277459239, -30.66479806614716, 138.3577518672690, -275.9285104469687, 220.9460984245205, -39.69683028665376])
        / polynomial(pow(level / 2, 2), [1, -13.28068155288572, 66.80131188771972, -155.6989798598866, 161.5858368580409, -54.47609879822406])
    ELSE -polynomial(sqrt(-2 * ln((1 - level) / 2)), [2.938163982698783, 4.374664141464968, -2.549732539343734, -2.400758277161838, -0.3223964580411365, -0.007784894002430293])
        / polynomial(sqrt(-2 * ln((1 - level) / 2)), [1, 3.754408661907416, 2.445134137142996, 0.3224671290700398, 0.007784695709041462, 0])
END;
