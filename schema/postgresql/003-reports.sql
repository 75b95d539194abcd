CREATE VIEW paneld.current_record AS
SELECT DISTINCT ON (model, serial) * FROM paneld.calibration
ORDER BY model, serial, revision DESC, id DESC;

-- Each module's current VCOM. A record that names no lot leaves the module in the last one named.
CREATE VIEW paneld.module AS
SELECT model, serial, lot, vcom
FROM (SELECT model, serial, vcom FROM paneld.current_record) c
LEFT JOIN (SELECT DISTINCT ON (model, serial) model, serial, lot FROM paneld.calibration
	WHERE lot IS NOT NULL ORDER BY model, serial, revision DESC, id DESC) l USING (model, serial);

CREATE VIEW paneld.spread AS
SELECT model, lot, count(*) AS modules, count(*) - count(vcom) AS otp, min(vcom),
	round(percentile_cont(0.5) WITHIN GROUP (ORDER BY vcom)::numeric, 4) AS median, max(vcom),
	round(avg(vcom), 4) AS mean, round(stddev_samp(vcom), 4) AS stddev
FROM paneld.module GROUP BY model, lot;

-- Median and median deviation, since an outlier inflates a standard deviation and hides in it.
-- 1.4826 scales the one to the other. The floor is for lots where most modules share one code.
CREATE VIEW paneld.deviation AS
WITH measured AS (
	SELECT model, serial, coalesce(lot, '') AS lot, vcom FROM paneld.module
	WHERE vcom IS NOT NULL
), centre AS (
	SELECT model, lot, percentile_cont(0.5) WITHIN GROUP (ORDER BY vcom) AS median
	FROM measured GROUP BY model, lot HAVING count(*) >= 5
), scale AS (
	SELECT model, lot, median, greatest(0.02,
		1.4826 * percentile_cont(0.5) WITHIN GROUP (ORDER BY abs(vcom - median))) AS sigma
	FROM measured JOIN centre USING (model, lot) GROUP BY model, lot, median
)
SELECT model, nullif(lot, '') AS lot, serial, vcom, round(median::numeric, 4) AS median,
	round(((vcom - median) / sigma)::numeric, 1) AS sigmas
FROM measured JOIN scale USING (model, lot);

-- Records that lost to the current one by id alone, and say something else.
CREATE VIEW paneld.conflict AS
SELECT model, serial, revision, c.id, c.vcom, c.kiosk,
	other.id AS other_id, other.vcom AS other_vcom, other.kiosk AS other_kiosk
FROM paneld.current_record c JOIN paneld.calibration other USING (model, serial, revision)
WHERE (other.vcom_code, other.details -> 'drive')
	IS DISTINCT FROM (c.vcom_code, c.details -> 'drive');

-- A panel on trial may or may not have a record, so there the fleet's records decide.
CREATE VIEW paneld.uncalibrated AS
SELECT kiosk, name AS panel, model, serial, in_fleet
FROM paneld.panel p, LATERAL (SELECT EXISTS (SELECT FROM paneld.calibration c
	WHERE c.model = p.model AND c.serial = p.serial) AS in_fleet) f
WHERE calibration = 'none' OR (calibration = 'trial' AND NOT in_fleet);

CREATE VIEW paneld.inventory AS
SELECT kiosk, name AS panel, model, serial, power, calibration, recoveries, error,
	round(hours, 1) AS hours, life_hours, round(100 * hours / life_hours, 1) AS life_percent
FROM paneld.panel p, LATERAL (SELECT CASE WHEN p.serial IS NULL
	THEN (SELECT hours FROM paneld.backlight b
		WHERE (b.model, b.serial, b.kiosk, b.panel) = (p.model, '', p.kiosk, p.name))
	ELSE (SELECT sum(hours) FROM paneld.backlight b
		WHERE (b.model, b.serial) = (p.model, p.serial)) END AS hours) total;

-- With the kiosks that have a role but have never synced.
CREATE VIEW paneld.silence AS
SELECT name AS kiosk, to_char(synced_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS synced_at,
	extract(epoch FROM now() - synced_at) / 3600 AS hours
FROM paneld.kiosk FULL JOIN (
	SELECT DISTINCT r.rolname::text COLLATE "C" AS name
	FROM pg_auth_members m JOIN pg_roles r ON r.oid = m.member JOIN pg_roles g ON g.oid = m.roleid
	WHERE g.rolname = 'paneld_kiosk' AND r.rolcanlogin AND NOT m.admin_option
) enrolled USING (name);

GRANT SELECT ON ALL TABLES IN SCHEMA paneld TO paneld_reader;
