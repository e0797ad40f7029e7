-- Death rates are negative or not finite, or repeat an age.
SELECT dataset, area, stratum, sex, year, method, rate_type
FROM death_rates
GROUP BY dataset, area, stratum, sex, year, method, rate_type
HAVING min(rate) < 0 OR NOT isfinite(max(rate)) OR count(*) <> bit_count(bitstring_agg(age, 0, 255));
