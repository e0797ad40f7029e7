-- One finding, unless it is about a recipe or a graduation that the population's recommended table does not use.
CREATE VIEW relevant_findings AS
SELECT * EXCLUDE (is_relevant) FROM findings WHERE is_relevant;
