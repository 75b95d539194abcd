-- A panel's state and its fitted module are kept for each model, so that a start with another one
-- loses neither.
ALTER TABLE panel RENAME TO old_panel;

CREATE TABLE panel (
	name TEXT NOT NULL,
	model TEXT NOT NULL,
	-- JSON: what users have set, in its order; see daemon/manager/saved.h.
	changes TEXT,
	-- In its place, until the panel is next saved: the two columns of schema 1.
	codes TEXT,
	forced TEXT,
	backlight_percent REAL NOT NULL,
	preset TEXT,
	PRIMARY KEY (name, model)
) STRICT;

INSERT INTO panel SELECT name, model, NULL, codes, forced, backlight_percent, preset FROM old_panel;
DROP TABLE old_panel;

ALTER TABLE fitted RENAME TO old_fitted;

-- The module that the API named. It holds until the configuration's own serial is edited.
CREATE TABLE fitted (
	panel TEXT NOT NULL,
	model TEXT NOT NULL,
	serial TEXT NOT NULL,
	configured_serial TEXT,
	PRIMARY KEY (panel, model)
) STRICT;

INSERT INTO fitted SELECT panel, model, serial, configured_serial FROM old_fitted;
DROP TABLE old_fitted;
