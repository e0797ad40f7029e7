-- What was refused, or warned of, and how often? The table findings also has those of recipes that are not recommended.
SELECT severity, code, count(*) AS findings, count(DISTINCT area) AS areas, min(message) AS example
FROM relevant_findings
WHERE severity <> 'info'
GROUP BY severity, code
ORDER BY severity, findings DESC, code;
