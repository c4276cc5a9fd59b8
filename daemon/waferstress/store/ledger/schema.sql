-- The ledger, format version 2. Wafers, lots and steps in *_key columns are label keys; times are Unix seconds.

CREATE TABLE progress (
    journal_offset INTEGER NOT NULL,  -- how much of the journal the ledger holds
    journal_tail BLOB NOT NULL,       -- the bytes just before that offset, which tell this journal from another
    damaged INTEGER NOT NULL,         -- entries that were skipped, and that `rebuild` has not yet told of
    changes INTEGER NOT NULL          -- rises whenever the overview pages may differ
);
INSERT INTO progress VALUES (0, x'', 0, 0);

-- Digests of the settings that the ledger's content reflects.
CREATE TABLE settings (topic TEXT PRIMARY KEY, digest TEXT NOT NULL) WITHOUT ROWID;

-- Bytes that came under a name, and how they were last read.
CREATE TABLE arrivals (
    id TEXT NOT NULL UNIQUE,
    source TEXT NOT NULL,
    name TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    received_at REAL NOT NULL,
    file_time REAL NOT NULL,
    restored_at REAL,                      -- when these bytes were put back over an edited copy of them
    damage TEXT,
    state TEXT NOT NULL DEFAULT 'unread',  -- unread, read, rejected, retry (rejected under other settings), or
                                           -- resting (a table whose last row may be half-written)
    reader TEXT,
    options TEXT,
    reason TEXT,
    facts TEXT,
    scan_id TEXT,
    scan_time REAL,
    wafer_key TEXT,
    lot_key TEXT,
    points_id TEXT,
    row INTEGER,                           -- for one scan out of a file that holds many
    place TEXT,
    holds TEXT                             -- once it is read: scan, table or thicknesses
);
CREATE INDEX arrivals_by_points ON arrivals (points_id) WHERE points_id IS NOT NULL;
CREATE INDEX arrivals_by_state ON arrivals (state);
CREATE INDEX arrivals_by_name ON arrivals (source, name, row);
CREATE INDEX arrivals_by_content ON arrivals (sha256);
CREATE INDEX arrivals_by_scan ON arrivals (scan_id);
CREATE INDEX arrivals_by_wafer ON arrivals (wafer_key, lot_key);
CREATE INDEX arrivals_by_time ON arrivals (wafer_key, scan_time);

CREATE TABLE stamps (source TEXT, name TEXT, stamp TEXT NOT NULL, PRIMARY KEY (source, name)) WITHOUT ROWID;

-- The latest save of each file that holds many scans.
CREATE TABLE saves (
    source TEXT,
    name TEXT,
    arrival TEXT NOT NULL,
    save TEXT NOT NULL,
    PRIMARY KEY (source, name)
) WITHOUT ROWID;

-- Each spelling of a wafer ID, by the name of its folder among the results.
CREATE TABLE wafers (folder TEXT PRIMARY KEY, wafer_key TEXT NOT NULL, wafer_id TEXT NOT NULL) WITHOUT ROWID;
CREATE INDEX wafers_by_key ON wafers (wafer_key);

-- Measured thicknesses. A row is open until a film takes it, or an edit of it comes; a bad row has no wafer.
CREATE TABLE thicknesses (
    id TEXT NOT NULL UNIQUE,
    source TEXT NOT NULL,
    name TEXT NOT NULL,
    received_at REAL NOT NULL,
    wafer_key TEXT,
    lot_key TEXT,
    step_key TEXT,
    entry TEXT NOT NULL,
    open INTEGER NOT NULL,
    arrival TEXT NOT NULL,           -- the latest save that had it
    retracted INTEGER NOT NULL DEFAULT 0  -- it was half-written, stood under a mistyped ID, or is a map that did not fit
);
CREATE INDEX thicknesses_by_file ON thicknesses (source, name, wafer_key);
CREATE INDEX thicknesses_open ON thicknesses (wafer_key) WHERE open;

-- One file, caught while it was still being written; or a row of a table, and its edit.
CREATE TABLE growth (part TEXT, whole TEXT, PRIMARY KEY (part, whole)) WITHOUT ROWID;
CREATE INDEX growth_by_whole ON growth (whole);

-- A part gives way to its whole, unless only the part can be read.
CREATE VIEW standing AS
SELECT rowid AS position, * FROM arrivals AS a WHERE NOT EXISTS (
    SELECT 1 FROM growth JOIN arrivals AS w ON w.id = growth.whole
    WHERE growth.part = a.id AND (w.state = 'read' OR a.state = 'rejected')
);

-- A scan's lasting identity: every id that it has had. Its id changes with its labels and its points, while
-- decisions and results name it by the id of their day. An inherited id was that of an earlier part of its file.
CREATE TABLE identities (
    arrival TEXT,
    known_as TEXT,
    inherited INTEGER NOT NULL,
    PRIMARY KEY (arrival, known_as)
) WITHOUT ROWID;
CREATE INDEX identities_by_id ON identities (known_as);

-- What people have decided, with a row for each scan that a decision names. `position` is the journal's order.
CREATE TABLE decisions (
    position INTEGER,
    subject TEXT,
    event TEXT NOT NULL,
    PRIMARY KEY (position, subject)
) WITHOUT ROWID;
CREATE INDEX decisions_by_subject ON decisions (subject);

CREATE TABLE dismissed (id TEXT PRIMARY KEY) WITHOUT ROWID;

-- Wafers whose pairs must be worked out again. An empty lot_key is every lot.
CREATE TABLE unplanned (
    wafer_key TEXT NOT NULL,
    lot_key TEXT NOT NULL,
    since REAL NOT NULL DEFAULT -1e18,  -- where post scans were added and nothing else, the time of the earliest
    UNIQUE (wafer_key, lot_key)
);

CREATE TABLE waiting (
    scan_id TEXT PRIMARY KEY,
    wafer_key TEXT NOT NULL,
    lot_key TEXT,
    urgent_at REAL,  -- from when it needs a person; NULL is never
    entry TEXT NOT NULL
);
CREATE INDEX waiting_by_wafer ON waiting (wafer_key, lot_key);

-- `progress`, `standing` and `report` are explained in of_results/states.py.
CREATE TABLE results (
    id TEXT NOT NULL UNIQUE,
    wafer_key TEXT NOT NULL,
    post_lot_key TEXT,  -- the post scan's own, which pairing goes by
    lot_key TEXT,       -- as the result shows it
    pre_id TEXT,
    post_id TEXT NOT NULL,
    revision INTEGER NOT NULL,
    replaces TEXT,      -- an earlier revision of the very same pair and corrections
    measured_at REAL NOT NULL,
    points INTEGER NOT NULL,
    folder TEXT NOT NULL,
    progress TEXT NOT NULL DEFAULT 'pending',
    standing TEXT NOT NULL DEFAULT 'past',
    report TEXT NOT NULL DEFAULT 'due',
    wanted AS (standing IN ('upcoming', 'current')),
    shown AS (standing IN ('current', 'outgoing')),
    successor TEXT,     -- the wanted result of the same post scan, where this one is not wanted
    tries INTEGER NOT NULL DEFAULT 0,
    reason TEXT,
    checksums TEXT,
    status TEXT,
    trusted INTEGER,
    row TEXT,
    series TEXT,        -- the folder of its series, where enough results are of its film and reference
    point TEXT          -- what a series needs of it
);
CREATE INDEX results_by_series ON results (series) WHERE series IS NOT NULL;
CREATE INDEX results_by_wafer ON results (wafer_key, post_lot_key);
CREATE INDEX results_by_post ON results (post_id);
CREATE INDEX results_by_progress ON results (progress, report);
CREATE INDEX results_by_time ON results (measured_at, id) WHERE shown;
CREATE INDEX results_by_recipe ON results (json_extract(row, '$.recipe'), measured_at) WHERE shown;
CREATE INDEX results_by_successor ON results (successor) WHERE successor IS NOT NULL;

-- The pages of wafers and of series that must be written again. `marks` counts the reasons so far.
CREATE TABLE stale_pages (kind TEXT NOT NULL, key TEXT NOT NULL, marks INTEGER NOT NULL, UNIQUE (kind, key));

-- What a search finds each result by. The row ids are those of `results`.
CREATE VIRTUAL TABLE search USING fts5(text, tokenize = 'trigram case_sensitive 1');
CREATE VIRTUAL TABLE search_runs USING fts5vocab(search, instance);

-- The long texts stand apart, so that listing results stays quick.
CREATE TABLE plans (id TEXT PRIMARY KEY, event TEXT NOT NULL);
CREATE TABLE documents (id TEXT PRIMARY KEY, document TEXT NOT NULL);
