-- A day is a count of days since 1 January of the year 1, in the shop's time zone.

CREATE TABLE sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    -- Of the totals, not of the bytes, so that the same file saved another way is still known.
    fingerprint TEXT UNIQUE,
    is_dated INTEGER NOT NULL DEFAULT 1,
    remarks TEXT NOT NULL DEFAULT '[]'
);

-- The sums over all time bound what a search can have in any period, which lets a top list stop early.
CREATE TABLE queries (
    id INTEGER PRIMARY KEY,
    text TEXT NOT NULL UNIQUE,
    searches INTEGER NOT NULL,
    zero INTEGER NOT NULL
);
CREATE INDEX queries_by_searches ON queries (searches);
CREATE INDEX queries_by_zero ON queries (zero) WHERE zero > 0;

CREATE TABLE counts (
    query INTEGER NOT NULL,
    day INTEGER NOT NULL,
    source INTEGER NOT NULL,
    shop_index TEXT NOT NULL,
    searches INTEGER NOT NULL,
    judged INTEGER NOT NULL,
    zero INTEGER NOT NULL,
    -- Whether `zero` comes from running the search against the index afterwards.
    is_checked INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (query, day, source, shop_index)
) WITHOUT ROWID;
CREATE INDEX counts_by_day ON counts (day);

CREATE TABLE days (
    day INTEGER NOT NULL,
    source INTEGER NOT NULL,
    shop_index TEXT NOT NULL,
    searches INTEGER NOT NULL,
    judged INTEGER NOT NULL,
    zero INTEGER NOT NULL,
    timed INTEGER NOT NULL,
    micros INTEGER NOT NULL,
    PRIMARY KEY (day, source, shop_index)
) WITHOUT ROWID;

-- Stretches of listening. The JSON is what was last added for it, so that a grown part adds only the rest.
CREATE TABLE parts (
    id TEXT PRIMARY KEY,
    day INTEGER NOT NULL,
    seconds INTEGER NOT NULL,
    until INTEGER NOT NULL,
    json TEXT NOT NULL
);
CREATE INDEX parts_by_day ON parts (day, seconds);
