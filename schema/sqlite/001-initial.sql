-- What each panel of the configuration shows. It applies only while the model is the same.
CREATE TABLE panel (
	name TEXT PRIMARY KEY,
	model TEXT NOT NULL,
	-- JSON: the raw code of each setting that differs from the panel's default, by name.
	codes TEXT NOT NULL,
	-- JSON: by address, unlisted registers and the bits outside every field, where forced.
	forced TEXT NOT NULL,
	backlight_percent REAL NOT NULL,
	preset TEXT
) STRICT;

-- The module that the API named. It holds until the configuration's own serial is edited.
CREATE TABLE fitted (
	panel TEXT PRIMARY KEY,
	model TEXT NOT NULL,
	serial TEXT NOT NULL,
	configured_serial TEXT
) STRICT;

-- How long each module has been lit here. One whose serial is unknown goes by its panel instead;
-- the other of the two is ''.
CREATE TABLE backlight (
	model TEXT NOT NULL,
	serial TEXT NOT NULL,
	panel TEXT NOT NULL,
	lit_seconds INTEGER NOT NULL,
	PRIMARY KEY (model, serial, panel)
) STRICT;

CREATE TABLE preset (
	model TEXT NOT NULL,
	name TEXT NOT NULL,
	settings TEXT NOT NULL, -- JSON: values in units, by name
	backlight REAL,
	PRIMARY KEY (model, name)
) STRICT;

CREATE TABLE token (
	name TEXT PRIMARY KEY,
	role TEXT NOT NULL CHECK (role IN ('viewer', 'operator', 'technician')),
	hash TEXT NOT NULL, -- SHA-256 of the secret, in hex
	created_at TEXT NOT NULL
) STRICT;

-- A module's current record is the one with the highest revision, and among those the highest id.
CREATE TABLE calibration (
	seq INTEGER PRIMARY KEY, -- the order of arrival in this store
	id TEXT NOT NULL UNIQUE,
	model TEXT NOT NULL,
	serial TEXT NOT NULL,
	revision INTEGER NOT NULL CHECK (revision > 0),
	source TEXT NOT NULL CHECK (source IN ('register', 'otp')),
	vcom REAL,
	vcom_code INTEGER CHECK ((vcom_code IS NULL) = (source = 'otp')),
	otp_code INTEGER,
	flicker_percent REAL,
	method TEXT NOT NULL,
	lot TEXT,
	operator TEXT,
	note TEXT,
	measured_at TEXT,
	drive TEXT NOT NULL -- JSON: the other settings that move VCOM
) STRICT;

CREATE INDEX calibration_by_module ON calibration (model, serial, revision);

CREATE TRIGGER calibration_is_not_updated BEFORE UPDATE ON calibration
BEGIN
	SELECT RAISE(ABORT, 'calibration records are immutable');
END;

CREATE TRIGGER calibration_is_not_deleted BEFORE DELETE ON calibration
BEGIN
	SELECT RAISE(ABORT, 'calibration records are immutable');
END;
