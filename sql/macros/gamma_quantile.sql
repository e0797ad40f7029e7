-- The quantile of a gamma distribution with a shape up to 30, for the exact limits of a few deaths.
CREATE MACRO gamma_quantile(chance, shape) AS
-- Newton's steps on ln P against y = ln x, which is concave, so they close in from a start below the root.
CASE WHEN shape > 0 THEN exp(list_reduce(
    list_resize([(ln(chance) + lgamma(shape + 1)) / shape], 25, 0),
    lambda y, unused: list_transform(
        [list_sum(list_transform(range(150), lambda k: exp(k * y + lgamma(shape) - lgamma(shape + k + 1))))],
        lambda series: y - series * (shape * y - exp(y) - lgamma(shape) + ln(series) - ln(chance))
    )[1]
)) ELSE shape END;
