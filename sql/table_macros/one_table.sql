-- The rows of the life table that a table_key names.
CREATE MACRO one_table(named) AS TABLE
FROM life_tables
WHERE dataset = named['dataset'] AND area = named['area'] AND stratum = named['stratum'] AND sex = named['sex']
    AND year IS NOT DISTINCT FROM named['year'] AND recipe = named['recipe'];
