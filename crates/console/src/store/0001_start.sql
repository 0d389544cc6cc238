CREATE TABLE connections (
    -- Never reused, so that a forgotten shop's data cannot reach a new one. 0 is the sample shop.
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    -- Names the key in the system keychain. NULL for a server that needs none.
    key_handle TEXT,
    allows_plain_http INTEGER NOT NULL
);

INSERT INTO connections VALUES (0, 'Sample shop', '', NULL, 0);

-- What is kept for each connection, as JSON: its draft, its preferences and so on.
CREATE TABLE shelves (
    connection INTEGER NOT NULL REFERENCES connections ON DELETE CASCADE,
    name TEXT NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (connection, name)
);

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    json TEXT NOT NULL
);
