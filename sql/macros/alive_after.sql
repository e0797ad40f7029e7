-- The chance of living part of a year of age, from that of living all of it: at a constant force, or with uniform deaths.
CREATE MACRO alive_after(part, survival, is_constant) AS
CASE WHEN part <= 0 THEN 1 WHEN is_constant THEN pow(survival, part) ELSE 1 - part * (1 - survival) END;
