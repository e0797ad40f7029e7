-- One kind of death rate at one age.
CREATE TABLE death_rates (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    method VARCHAR NOT NULL, -- observed, or the graduation of the counts.
    rate_type VARCHAR NOT NULL, -- central, I, II or III. Type II is not q_x, and type III is no probability.
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    rate DOUBLE, -- deaths / at_risk; NULL where nobody is at risk.
    deaths DOUBLE, -- The numerator.
    at_risk DOUBLE, -- The denominator: person-years for central rates, people for the others.
    from_triangles BOOLEAN NOT NULL -- Whether true Lexis triangles were used, and not halves.
);
