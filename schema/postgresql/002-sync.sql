-- All that a kiosk may do. It has no rights on the tables, and goes by session_user, which only a
-- login can set. Each call is whole in itself, so a pooler may give the next to another connection.
-- Kiosks are upgraded after the server: later migrations must keep these functions working.

CREATE FUNCTION paneld.as_record(c paneld.calibration) RETURNS jsonb LANGUAGE sql STABLE
RETURN c.details || jsonb_build_object(
	'id', c.id, 'model', c.model, 'serial', c.serial, 'revision', c.revision,
	'source', c.source, 'vcom', c.vcom, 'vcom_code', c.vcom_code, 'lot', c.lot);

CREATE FUNCTION paneld.list_receipts() RETURNS jsonb
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN (SELECT coalesce(jsonb_object_agg(page, digest), '{}')
	FROM paneld.receipt WHERE kiosk = session_user::text);

-- Compares a record with the stored one of its id. Returns how many records that added.
--
-- Two sites that import one supplier's sheet get the same ids, but each gives its own next
-- revision, and neither can change it. A copy at the higher revision makes them agree. Its id is
-- just above the original's, so that it wins and loses the same ties.
CREATE FUNCTION paneld.reconcile(offered jsonb) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
	c paneld.calibration;
	o paneld.calibration := jsonb_populate_record(NULL::paneld.calibration, offered);
BEGIN
	SELECT * INTO STRICT c FROM paneld.calibration WHERE id = o.id;
	-- Only what reaches the glass, since a daemon fills in what a record leaves out.
	IF (c.model, c.serial, c.vcom_code) IS DISTINCT FROM (o.model, o.serial, o.vcom_code)
		OR NOT (offered -> 'drive' @> (c.details -> 'drive') OR c.details -> 'drive' = 'null')
	THEN
		RAISE unique_violation USING MESSAGE =
			'the fleet has a different record with that id; save the calibration again';
	END IF;
	IF c.revision = o.revision THEN
		RETURN 0;
	END IF;

	c.revision := greatest(c.revision, o.revision);
	c.id := left(c.id, -12) ||
		right(lpad(to_hex(('x' || right(c.id, 12))::bit(48)::bigint + c.revision), 16, '0'), 12);
	c.kiosk := session_user;
	c.received_at := now();
	INSERT INTO paneld.calibration SELECT c.* ON CONFLICT (id) DO NOTHING;
	RETURN FOUND::integer;
END $$;

-- All or nothing. Returns how many were new. Without a digest there is no receipt.
CREATE FUNCTION paneld.add_records(records jsonb, page_number integer, page_digest text)
RETURNS integer LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	added integer;
	offered jsonb;
BEGIN
	-- In order of id, so that two kiosks with the same records cannot deadlock.
	INSERT INTO paneld.calibration
	SELECT c.id, c.model, c.serial, c.revision, c.source, c.vcom, c.vcom_code, c.lot,
		r - '{id, model, serial, revision, source, vcom, vcom_code, lot}'::text[]
	FROM jsonb_array_elements(records) r,
		jsonb_populate_record(NULL::paneld.calibration, r) c
	ORDER BY c.id ON CONFLICT (id) DO NOTHING;
	GET DIAGNOSTICS added = ROW_COUNT;

	IF added < jsonb_array_length(records) THEN
		FOR offered IN SELECT jsonb_array_elements(records) LOOP
			added := added + paneld.reconcile(offered);
		END LOOP;
	END IF;

	-- Daemons import revisions up to 10^9, and one at that limit could never be superseded. This
	-- limit rises with each record instead.
	IF EXISTS (SELECT FROM jsonb_populate_recordset(NULL::paneld.calibration, records) o
		WHERE o.revision > 1000000 AND o.revision > 1000000 + (SELECT count(*)
			FROM paneld.calibration c WHERE (c.model, c.serial) = (o.model, o.serial)))
	THEN
		RAISE check_violation USING MESSAGE =
			'the revision is too high; allowed: 1000000 more than the module has records';
	END IF;

	IF page_digest IS NOT NULL THEN
		INSERT INTO paneld.receipt VALUES (session_user, page_number, page_digest)
		ON CONFLICT (kiosk, page) DO UPDATE SET digest = excluded.digest;
	END IF;
	RETURN added;
END $$;

-- Up to 1000 of a module's records that are not among the known ids, the current one first.
CREATE FUNCTION paneld.missing_records(of_model text, of_serial text, known jsonb) RETURNS jsonb
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN (SELECT coalesce(jsonb_agg(record ORDER BY revision DESC, id DESC), '[]')
	FROM (SELECT paneld.as_record(c) AS record, revision, id FROM paneld.calibration c
		WHERE model = of_model AND serial = of_serial AND NOT known ? id
		ORDER BY revision DESC, id DESC LIMIT 1000) page);

-- Takes the array of GET /v1/panels, and returns its length.
CREATE FUNCTION paneld.set_inventory(panels jsonb) RETURNS integer
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF jsonb_array_length(panels) > 256 THEN
		RAISE program_limit_exceeded USING MESSAGE = 'too many panels; allowed: 256';
	END IF;

	-- This row's lock also makes two syncs of one kiosk take turns.
	INSERT INTO paneld.kiosk VALUES (session_user, now())
	ON CONFLICT (name) DO UPDATE SET synced_at = excluded.synced_at;

	DELETE FROM paneld.panel WHERE kiosk = session_user::text;
	INSERT INTO paneld.panel
	SELECT session_user, p ->> 'name', p ->> 'model', p #>> '{module, serial}',
		p #>> '{power, state}', p #>> '{calibration, state}',
		(p #>> '{health, recoveries}')::bigint, left(p #>> '{health, error}', 1000),
		nullif((p #>> '{module, backlight_life_hours}')::numeric, 0)
	FROM jsonb_array_elements(panels) p;

	-- A restored kiosk's count jumps back. Adding only its rises keeps the hours before and after.
	INSERT INTO paneld.backlight AS old
	SELECT p ->> 'model', coalesce(serial, ''), session_user,
		CASE WHEN serial IS NULL THEN p ->> 'name' ELSE '' END, max(hours), max(hours)
	FROM jsonb_array_elements(panels) p,
		jsonb_to_record(p -> 'module') module(serial text, backlight_hours numeric),
		coalesce(backlight_hours, 0) hours
	GROUP BY 1, 2, 4
	ON CONFLICT (model, serial, kiosk, panel) DO UPDATE
	SET hours = old.hours + greatest(excluded.reading - old.reading, 0),
		reading = excluded.reading;
	RETURN jsonb_array_length(panels);
END $$;

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA paneld FROM PUBLIC;
GRANT EXECUTE ON FUNCTION paneld.list_receipts, paneld.add_records, paneld.missing_records,
	paneld.set_inventory TO paneld_kiosk;
