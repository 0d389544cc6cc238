-- Edits that are saved, and not yet part of the stored draft. Saving one costs the same for a draft of any size.
CREATE TABLE edits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    connection INTEGER NOT NULL REFERENCES connections ON DELETE CASCADE,
    json TEXT NOT NULL
);
