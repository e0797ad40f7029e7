-- One age of one series by one graduation.
CREATE VIEW graduated_counts AS
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    measure,
    date,
    method, -- The graduation.
    unnest(a.items) AS age, -- First age of the band.
    unnest(w.items) AS age_width,
    unnest(o.items) AS observed, -- The count with unknown ages spread; NULL where a wider band was split.
    unnest(g.items) AS graduated, -- NULL where the method does not reach.
    unnest(e.items) AS graduated_se -- Its standard error, for whittaker.
FROM stored_graduated_counts
JOIN stored_integers a ON a.id = age_id
JOIN stored_integers w ON w.id = age_width_id
JOIN stored_figures o ON o.id = observed_id
JOIN stored_figures g ON g.id = graduated_id
JOIN stored_figures e ON e.id = graduated_se_id;
