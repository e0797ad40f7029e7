-- One law of mortality fitted to one population's deaths and exposure by Poisson likelihood.
CREATE TABLE law_fits (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    law VARCHAR NOT NULL, -- The law.
    formula VARCHAR NOT NULL, -- Its formula, in y = age - origin.
    quantity VARCHAR NOT NULL, -- What the formula gives: mu, q or odds.
    origin DOUBLE NOT NULL, -- The age at which y is 0.
    age_from INTEGER NOT NULL, -- First age fitted.
    age_to INTEGER NOT NULL, -- Last age fitted.
    converged BOOLEAN NOT NULL, -- If false, there are no parameters and no fitted values.
    log_likelihood DOUBLE, -- At the optimum, constants included.
    aic DOUBLE, -- Akaike's criterion.
    bic DOUBLE -- The Bayesian criterion.
);
