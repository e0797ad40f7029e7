-- One age band of a standard population: Eurostat's of 2013 (esp2013) or the WHO's for 2000-2025 (who2000).
CREATE VIEW standard_populations AS
-- Eurostat (2013), Revision of the European Standard Population; Ahmad and others (2001), GPE Discussion Paper 31.
WITH standards (standard, weights) AS (
    VALUES
        ('esp2013', [5000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000, 5500, 5000, 4000, 2500, 1500, 1000]),
        ('who2000', [8860, 8690, 8600, 8470, 8220, 7930, 7610, 7150, 6590, 6040, 5370, 4550, 3720, 2960, 2210, 1520, 910, 440, 150, 40, 5])
)
SELECT
    standard, -- Its name.
    (5 * band)::INTEGER AS age, -- First age of the band.
    CASE WHEN band + 1 < len(weights) THEN 5 END AS age_width,
    weights[band + 1]::DOUBLE AS weight -- People in the band, of about 100,000.
FROM (SELECT *, unnest(range(len(weights))) AS band FROM standards);
