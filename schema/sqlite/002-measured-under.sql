-- JSON: what the best VCOM depends on but the record does not set, such as the inversion mode.
-- NULL where that is unknown.
ALTER TABLE calibration ADD COLUMN measured_under TEXT;
