-- One figure printed in a paper, beside ours.
CREATE TABLE reproductions (
    source VARCHAR NOT NULL, -- The paper.
    item VARCHAR NOT NULL, -- The table and cell.
    printed DOUBLE, -- The figure in print, errata applied.
    computed DOUBLE, -- Ours.
    tolerance DOUBLE, -- The gap that is allowed.
    status VARCHAR NOT NULL, -- agrees, source_slip or differs.
    explanation VARCHAR, -- What the author's slip is.
    kind VARCHAR, -- An agreement is independent, after_erratum, or circular (our constants come from these figures). A slip is a slip of its own, or a carried_slip. Else differs.
    caveat VARCHAR -- Why the row is no independent check.
);
