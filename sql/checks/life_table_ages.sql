-- A life table has lost all its ages.
SELECT dataset, area, stratum, sex, year, recipe
FROM stored_life_tables
ANTI JOIN stored_life_table_ages ON id = table_id;
