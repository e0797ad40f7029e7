-- The units of work, each one area and year.
CREATE TABLE units AS
WITH by_sex AS (
    SELECT dataset, area, stratum, year,
        bool_or(measure = 'deaths' AND year = series_year)
        AND NOT coalesce(bool_or(measure = 'exposure' OR dayofyear(date) BETWEEN 181 AND 184), false)
        AND count(DISTINCT date > make_date(year, 7, 1)) FILTER (WHERE strftime(date, '%m-%d') IN ('01-01', '12-31')) < 2
            AS lacks_exposure
    FROM served
    GROUP BY dataset, area, stratum, year, sex
),
summed AS (
    SELECT dataset, area, stratum, year,
        md5(concat(
            string_agg(concat_ws(' ', sex, measure, series_year, date, fingerprint), ','
                ORDER BY sex, measure, series_year, date),
            (SELECT string_agg(concat_ws(' ', b.year, month, births), ',' ORDER BY b.year, month)
            FROM monthly_births b
            WHERE b.dataset = served.dataset AND b.area = served.area AND b.stratum = served.stratum
                AND b.year <= served.year)
        )) AS counts_fingerprint,
        bool_or(source_id IN (FROM offered)) AS is_offered,
        bool_or(source_id IN (FROM bundled)) AS is_bundled,
        min(total) FILTER (WHERE measure = 'deaths' AND year IS NOT DISTINCT FROM series_year) AS fewest_deaths,
        bool_or(measure IN ('population', 'exposure') AND year IS NOT DISTINCT FROM series_year) AS has_people
    FROM served
    GROUP BY dataset, area, stratum, year
    HAVING bool_or(year IS NOT DISTINCT FROM series_year)
)
SELECT row_number() OVER (ORDER BY dataset, area, stratum, year) AS unit, *,
    EXISTS (
        FROM by_sex s
        WHERE s.lacks_exposure AND s.dataset = summed.dataset AND s.area = summed.area
            AND s.stratum = summed.stratum AND s.year = summed.year
    ) AS lacks_exposure,
    count(year) FILTER (WHERE has_people) OVER area_years AS years_with_people,
    count(*) OVER (PARTITION BY dataset, stratum, year) AS areas_in_year,
    EXISTS (
        FROM backfill f
        WHERE (f.dataset IS NULL OR f.dataset = summed.dataset) AND (f.area IS NULL OR f.area = summed.area)
            AND (f.first_year IS NULL OR summed.year BETWEEN f.first_year AND f.last_year)
    ) AS is_forced
FROM summed
WINDOW area_years AS (PARTITION BY dataset, area, stratum);

-- Unit 0 stands for the whole workspace, in the steps that read no counts.
INSERT INTO units BY NAME
SELECT 0 AS unit, '' AS dataset, '' AS area, '' AS stratum, '' AS counts_fingerprint, false AS is_offered,
    EXISTS (FROM bundled) AS is_bundled,
    EXISTS (FROM backfill WHERE dataset IS NULL AND area IS NULL AND first_year IS NULL) AS is_forced;
