-- One final digit of one series: Saura's digit table.
CREATE TABLE digit_preference (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    digit INTEGER NOT NULL, -- Final digit of the age.
    age_from INTEGER NOT NULL, -- First age behind mean_count.
    age_to INTEGER NOT NULL, -- Last age behind mean_count.
    mean_count DOUBLE NOT NULL, -- Mean count at the ages that end in this digit.
    step_per_mille DOUBLE, -- Change from the digit before, per thousand of all ten means; NULL at 3, the first.
    myers_share DOUBLE, -- Share of Myers's blended count; 0.1 without preference.
    excess DOUBLE -- Count over the mean of the five ages around it, at ages 23-62; 1 without preference.
);
