"""The tables of the database, as the scripts that lead from each version to the next."""

# Script N takes the schema from version N to N + 1. Add to the list; never change an entry.
MIGRATIONS = [
    """
    CREATE TABLE accounts (
        name TEXT PRIMARY KEY COLLATE NOCASE,
        password TEXT NOT NULL,
        rating REAL NOT NULL,
        experience INTEGER NOT NULL,
        settings TEXT NOT NULL,
        house INTEGER NOT NULL DEFAULT 0,
        banned INTEGER NOT NULL DEFAULT 0,
        last_login INTEGER NOT NULL,
        last_logout INTEGER NOT NULL,
        last_host TEXT NOT NULL
    );
    CREATE INDEX banned_accounts ON accounts (name) WHERE banned;
    CREATE TABLE mail (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recipient TEXT NOT NULL,
        sender TEXT NOT NULL,
        time INTEGER NOT NULL,
        text TEXT NOT NULL
    );
    CREATE INDEX mail_by_recipient ON mail (recipient);
    CREATE TABLE matches (
        id INTEGER PRIMARY KEY,
        first TEXT NOT NULL,
        second TEXT NOT NULL,
        sheet TEXT NOT NULL,
        result TEXT,
        actions TEXT
    );
    CREATE INDEX matches_by_first ON matches (first);
    CREATE INDEX matches_by_second ON matches (second);
    CREATE INDEX unfinished_matches ON matches (id) WHERE result IS NULL;
    -- What has happened in an unfinished match. It moves to matches.actions at the end.
    CREATE TABLE steps (
        match INTEGER NOT NULL,
        number INTEGER NOT NULL,
        actions TEXT NOT NULL,
        reserves TEXT,
        PRIMARY KEY (match, number)
    ) WITHOUT ROWID;
    """,
    """
    ALTER TABLE matches RENAME COLUMN sheet TO header;
    ALTER TABLE accounts ADD COLUMN temporary INTEGER NOT NULL DEFAULT 0;
    -- Matches with lower numbers were played by an earlier account of the same name.
    ALTER TABLE accounts ADD COLUMN first_match INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE ssh_keys (
        account TEXT NOT NULL COLLATE NOCASE,
        fingerprint TEXT NOT NULL,
        comment TEXT NOT NULL,
        PRIMARY KEY (account, fingerprint)
    );
    CREATE INDEX ssh_keys_by_fingerprint ON ssh_keys (fingerprint);
    CREATE TABLE banned_networks (network TEXT PRIMARY KEY);
    CREATE TABLE tourneys (
        id INTEGER PRIMARY KEY,
        is_over INTEGER NOT NULL,
        tourney TEXT NOT NULL
    );
    -- What the host's commands ask of the running server, and what it answers.
    CREATE TABLE requests (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        action TEXT NOT NULL,
        argument TEXT NOT NULL,
        failed INTEGER NOT NULL DEFAULT 0,
        answer TEXT
    );
    """,
]
SCHEMA_VERSION = len(MIGRATIONS)
