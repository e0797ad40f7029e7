-- One population's Lee-Carter projection: ln m = a + b·k, with k a random walk with drift.
CREATE TABLE projections (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    first_year INTEGER NOT NULL, -- The first year fitted.
    last_year INTEGER NOT NULL, -- The last year fitted.
    drift DOUBLE NOT NULL, -- The mean yearly change in k.
    step_variance DOUBLE NOT NULL, -- The variance of its yearly changes.
    deviance DOUBLE NOT NULL, -- Poisson deviance of the fit.
    jump_off VARCHAR NOT NULL, -- The rates it starts from: fitted, observed or blended.
    level DOUBLE NOT NULL -- The level of its prediction intervals, such as 0.95.
);
