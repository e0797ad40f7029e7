-- Builds record their own counts apart from all that they read.
ALTER TABLE builds ADD COLUMN counts_fingerprint VARCHAR;
ALTER TABLE builds ADD COLUMN is_named BOOLEAN DEFAULT false;
UPDATE builds SET counts_fingerprint = inputs_fingerprint;
