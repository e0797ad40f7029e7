-- Byar's limit of a Poisson count: the lower with (count, -z), the upper with (count + 1, z).
CREATE MACRO byar_limit(shape, z) AS
CASE WHEN shape > 0 THEN shape * pow(greatest(1 - 1 / (9 * shape) + z / (3 * sqrt(shape)), 0), 3) ELSE shape END;
