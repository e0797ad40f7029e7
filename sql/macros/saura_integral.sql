-- One row of saura_coefficients integrated between two exact ages. Sum it over a function's rows.
CREATE MACRO saura_integral(coefficient, power, age_from, age_below, low, high) AS
coefficient / (power + 1) * (
    pow(least(greatest(high, age_from), age_below) - age_from, power + 1)
    - pow(least(greatest(low, age_from), age_below) - age_from, power + 1)
);
