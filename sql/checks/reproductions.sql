-- A printed figure is not reproduced.
SELECT source, item FROM reproductions WHERE status NOT IN ('agrees', 'source_slip');
