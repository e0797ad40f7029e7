-- The cells that some series of counts have in common.
CREATE TABLE stored_layouts (
    layout VARCHAR NOT NULL, -- A hash of them.
    ages INTEGER[] NOT NULL, -- Each cell's age.
    age_widths INTEGER[] NOT NULL, -- Each cell's age_width.
    triangles VARCHAR[] NOT NULL, -- Each cell's triangle.
    causes VARCHAR[] NOT NULL -- Each cell's cause.
);
