-- What the gateway saw. A row with a blank rule is for the whole index, and its hits are searches.
CREATE TABLE activity (
    day INTEGER NOT NULL,
    source INTEGER NOT NULL,
    shop_index TEXT NOT NULL,
    rule TEXT NOT NULL,
    hits INTEGER NOT NULL,
    clicks INTEGER NOT NULL,
    conversions INTEGER NOT NULL,
    PRIMARY KEY (day, source, shop_index, rule)
) WITHOUT ROWID;
