-- One figure as reported, without subtotals over age, from the file that is current for its series.
CREATE VIEW counts AS
SELECT
    dataset, -- A collection of files that belong together; main by default.
    area, -- Country, region or portfolio; unspecified if the file names none.
    stratum, -- A part of the area's people, such as rural; total by default.
    sex, -- female, male or total.
    year, -- Calendar year; NULL if the file gives none.
    measure, -- population, deaths, exposure, births, monthly_births or migration (net).
    date, -- The day on which a population was counted, or the first of a month of births; NULL for other measures.
    unnest(ages) AS age, -- First age of the band, in completed years; NULL for unknown age and for births.
    unnest(age_widths) AS age_width, -- Years in the band; NULL for the open group.
    unnest(triangles) AS triangle, -- Lexis triangle: lower (born in year - age) or upper; NULL for both.
    unnest(causes) AS cause, -- Cause of death; NULL for all causes.
    unnest(figures) AS value, -- People, events or person-years.
    source_id, -- The file version, in sources.
    period_years -- The years that the events are summed over, of which year is the middle; NULL for one calendar year.
FROM stored_counts
JOIN stored_layouts USING (layout);
