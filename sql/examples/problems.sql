-- What was refused, or warned of, and how often? Recipes that are not recommended are left out.
SELECT severity, code, count(*) AS findings, count(DISTINCT area) AS areas, min(message) AS example
FROM findings
WHERE severity <> 'info' AND is_relevant
GROUP BY severity, code
ORDER BY severity, findings DESC, code;
