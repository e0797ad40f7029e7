-- What was refused, or warned of, and how often?
SELECT severity, code, count(*) AS findings, count(DISTINCT area) AS areas, min(message) AS example
FROM findings
WHERE severity <> 'info'
GROUP BY severity, code
ORDER BY severity, findings DESC, code;
