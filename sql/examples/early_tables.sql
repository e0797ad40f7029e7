-- What did the first tables expect of life, from Ulpian to Lambert?
SELECT source, sex,
    round(max(ex) FILTER (WHERE age = 0), 1) AS at_birth,
    round(max(ex) FILTER (WHERE age = 20), 1) AS at_20,
    round(max(ex) FILTER (WHERE age = 40), 1) AS at_40,
    round(max(ex) FILTER (WHERE age = 60), 1) AS at_60
FROM expectations_compared
GROUP BY source, sex
ORDER BY source, sex;
