-- Names one stored life table, for the macros that take two.
CREATE MACRO table_key(area, sex, year, recipe := 'standard', dataset := 'main', stratum := 'total') AS
{'dataset': dataset, 'area': area, 'stratum': stratum, 'sex': sex, 'year': year::INTEGER, 'recipe': recipe};
