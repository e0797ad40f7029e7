-- Graduated counts are not finite, or repeat an age.
SELECT dataset, area, stratum, sex, year, measure, date, method
FROM graduated_counts
GROUP BY dataset, area, stratum, sex, year, measure, date, method
HAVING NOT isfinite(sum(graduated)) OR count(*) <> bit_count(bitstring_agg(age, 0, 255));
