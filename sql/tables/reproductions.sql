-- One figure printed in a paper, beside ours.
CREATE TABLE reproductions (
    source VARCHAR NOT NULL, -- The paper.
    item VARCHAR NOT NULL, -- The table and cell.
    printed DOUBLE, -- The figure in print, errata applied.
    computed DOUBLE, -- Ours.
    tolerance DOUBLE, -- What the print's rounding allows.
    status VARCHAR NOT NULL, -- agrees, source_slip or differs.
    explanation VARCHAR -- What the author's slip is.
);
