-- A model without a formula for VCOM has records with a code and no volts. The reports give its
-- figures in codes. A module file can gain a formula, so the two units are never mixed in a figure.

CREATE OR REPLACE VIEW paneld.module AS
SELECT model, serial, lot, coalesce(vcom, vcom_code) AS vcom,
	CASE WHEN vcom IS NULL AND vcom_code IS NOT NULL THEN 'code'
		WHEN vcom IS NOT NULL THEN 'V' END AS unit
FROM (SELECT model, serial, vcom, vcom_code FROM paneld.current_record) c
LEFT JOIN (SELECT DISTINCT ON (model, serial) model, serial, lot FROM paneld.calibration
	WHERE lot IS NOT NULL ORDER BY model, serial, revision DESC, id DESC) l USING (model, serial);

-- Modules on their OTP value have no unit, and are counted with the others of their lot.
CREATE OR REPLACE VIEW paneld.spread AS
SELECT model, lot, count(*) AS modules, count(*) - count(vcom) AS otp, min(vcom),
	round(percentile_cont(0.5) WITHIN GROUP (ORDER BY vcom)::numeric, 4) AS median, max(vcom),
	round(avg(vcom), 4) AS mean, round(stddev_samp(vcom), 4) AS stddev, unit
FROM (SELECT model, lot, vcom, coalesce(unit, min(unit) OVER (PARTITION BY model, lot)) AS unit
	FROM paneld.module) m
GROUP BY model, lot, unit;

-- As before, with a floor of two codes where there are no volts.
CREATE OR REPLACE VIEW paneld.deviation AS
WITH measured AS (
	SELECT model, serial, coalesce(lot, '') AS lot, vcom, unit FROM paneld.module
	WHERE vcom IS NOT NULL
), centre AS (
	SELECT model, lot, unit, percentile_cont(0.5) WITHIN GROUP (ORDER BY vcom) AS median
	FROM measured GROUP BY model, lot, unit HAVING count(*) >= 5
), scale AS (
	SELECT model, lot, unit, median, greatest(CASE unit WHEN 'V' THEN 0.02 ELSE 2 END,
		1.4826 * percentile_cont(0.5) WITHIN GROUP (ORDER BY abs(vcom - median))) AS sigma
	FROM measured JOIN centre USING (model, lot, unit) GROUP BY model, lot, unit, median
)
SELECT model, nullif(lot, '') AS lot, serial, vcom, round(median::numeric, 4) AS median,
	round(((vcom - median) / sigma)::numeric, 1) AS sigmas, unit
FROM measured JOIN scale USING (model, lot, unit);

CREATE OR REPLACE VIEW paneld.conflict AS
SELECT model, serial, revision, c.id, coalesce(c.vcom, c.vcom_code) AS vcom, c.kiosk,
	other.id AS other_id, coalesce(other.vcom, other.vcom_code) AS other_vcom,
	other.kiosk AS other_kiosk
FROM paneld.current_record c JOIN paneld.calibration other USING (model, serial, revision)
WHERE (other.vcom_code, other.details -> 'drive')
	IS DISTINCT FROM (c.vcom_code, c.details -> 'drive');
