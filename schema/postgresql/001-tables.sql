-- Roles belong to the cluster, so another database, or an administrator, may have made them.
DO $$
BEGIN
	IF to_regrole('paneld_kiosk') IS NULL THEN
		CREATE ROLE paneld_kiosk;
	END IF;
	IF to_regrole('paneld_reader') IS NULL THEN
		CREATE ROLE paneld_reader;
	END IF;
END $$;

GRANT USAGE ON SCHEMA paneld TO paneld_kiosk, paneld_reader;
GRANT SELECT ON paneld.migration TO paneld_kiosk;

-- Compared as bytes, as the daemon does, whatever the database's locale.
CREATE DOMAIN paneld.label AS text COLLATE "C" CHECK (octet_length(VALUE) <= 255);

-- A module's current record is the one with the highest revision, and among those the highest id.
CREATE TABLE paneld.calibration (
	id paneld.label PRIMARY KEY,
	model paneld.label NOT NULL,
	serial paneld.label NOT NULL,
	revision bigint NOT NULL CHECK (revision > 0),
	source text NOT NULL CHECK (source IN ('register', 'otp')),
	vcom numeric CHECK (vcom BETWEEN -100 AND 100),
	vcom_code integer CHECK ((vcom_code IS NULL) = (source = 'otp')),
	lot paneld.label,
	-- The record's other keys, so that one from a newer daemon loses nothing.
	details jsonb NOT NULL CHECK (pg_column_size(details) <= 16384),
	kiosk paneld.label NOT NULL DEFAULT session_user, -- the first to deliver it
	received_at timestamptz NOT NULL DEFAULT now(),
	-- What a JSON parser gave up on would cost a kiosk the module's good records too.
	CONSTRAINT details_are_readable CHECK (NOT details @? 'strict $.**{8}'
		AND NOT details @? 'strict $.** ? (@.type() == "number" && @.abs() > 1e15)')
);

CREATE INDEX calibration_by_module ON paneld.calibration (model, serial, revision DESC, id DESC);

CREATE FUNCTION paneld.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE 'calibration records are immutable; append one with a higher revision';
END $$;

CREATE TRIGGER calibration_is_immutable BEFORE UPDATE OR DELETE OR TRUNCATE ON paneld.calibration
	EXECUTE FUNCTION paneld.refuse_change();

CREATE TABLE paneld.kiosk (
	name paneld.label PRIMARY KEY, -- its role
	synced_at timestamptz NOT NULL -- by the server's clock
);

-- The digest of each page of a kiosk's records that has arrived whole. It is written in the same
-- transaction as the records, so that no backup can hold the one without the other.
CREATE TABLE paneld.receipt (
	kiosk paneld.label,
	page integer CHECK (page BETWEEN 0 AND 99999),
	digest paneld.label NOT NULL,
	PRIMARY KEY (kiosk, page)
);

-- What was fitted at the kiosk's last sync.
CREATE TABLE paneld.panel (
	kiosk paneld.label REFERENCES paneld.kiosk ON DELETE CASCADE,
	name paneld.label,
	model paneld.label NOT NULL,
	serial paneld.label,
	power paneld.label,
	calibration paneld.label,
	recoveries bigint,
	error text,
	life_hours numeric CHECK (life_hours BETWEEN 1 AND 1e7),
	PRIMARY KEY (kiosk, name)
);

-- How long each module has been lit in each kiosk. It outlives the kiosk's row. A module whose
-- serial is unknown goes by its panel instead; the other of the two is ''.
CREATE TABLE paneld.backlight (
	model paneld.label,
	serial paneld.label,
	kiosk paneld.label,
	panel paneld.label,
	hours numeric NOT NULL,
	reading numeric NOT NULL CHECK (reading BETWEEN 0 AND 1e7), -- the kiosk's own last count
	PRIMARY KEY (model, serial, kiosk, panel)
);

GRANT SELECT ON ALL TABLES IN SCHEMA paneld TO paneld_reader;
