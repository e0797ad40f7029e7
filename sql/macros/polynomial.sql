-- The polynomial of degree five with these coefficients, lowest power first; z_of uses it.
CREATE MACRO polynomial(x, c) AS
c[1] + c[2] * x + c[3] * pow(x, 2) + c[4] * pow(x, 3) + c[5] * pow(x, 4) + c[6] * pow(x, 5);
