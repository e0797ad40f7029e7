-- One figure as reported, without subtotals over age, from the file that is current for its series.
CREATE TABLE counts (
    dataset VARCHAR NOT NULL, -- A collection of files that belong together; main by default.
    area VARCHAR NOT NULL, -- Country, region or portfolio; unspecified if the file names none.
    stratum VARCHAR NOT NULL, -- A part of the area's people, such as rural; total by default.
    sex VARCHAR NOT NULL, -- female, male or total.
    year INTEGER, -- Calendar year; NULL if the file gives none.
    measure VARCHAR NOT NULL, -- population, deaths, exposure, births, monthly_births or migration (net).
    date DATE, -- The day on which a population was counted, or the first of a month of births; NULL for other measures.
    age INTEGER, -- First age of the band, in completed years; NULL for unknown age and for births.
    age_width INTEGER, -- Years in the band; NULL for the open group.
    triangle VARCHAR, -- Lexis triangle: lower (born in year - age) or upper; NULL for both.
    cause VARCHAR, -- Cause of death; NULL for all causes.
    value DOUBLE NOT NULL, -- People, events or person-years.
    source_id VARCHAR NOT NULL, -- The file version, in sources.
    period_years INTEGER -- The years that the events are summed over, of which year is the middle; NULL for one calendar year.
);
