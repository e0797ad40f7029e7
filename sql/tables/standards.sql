-- One age of the schedule towards which the recipe topals smooths the small areas of a year.
CREATE TABLE standards (
    dataset VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    source VARCHAR NOT NULL, -- pooled, or the area named by the setting topals_standard.
    age INTEGER NOT NULL, -- Single age; 110 is open.
    log_rate DOUBLE NOT NULL, -- Logarithm of the death rate.
    deaths DOUBLE NOT NULL, -- Those behind the whole schedule.
    level_sd DOUBLE NOT NULL, -- How far the areas' levels of log mortality spread about it, as estimated.
    tilt_sd DOUBLE NOT NULL, -- The same for the tilt of birth against age 70.
    shape_sd DOUBLE NOT NULL, -- The same for each knot alone.
    sex_sd DOUBLE NOT NULL -- The same for a sex's level within its area.
);
