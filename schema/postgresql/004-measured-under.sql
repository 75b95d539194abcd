-- A record's measured_under is kept in its details. A daemon that does not know the key refuses a
-- record that has it, and its module would go without a VCOM. Kiosks that know it therefore call a
-- function of another name, and the others get their records without it.

ALTER FUNCTION paneld.missing_records RENAME TO missing_whole_records;

CREATE FUNCTION paneld.missing_records(of_model text, of_serial text, known jsonb) RETURNS jsonb
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
RETURN (SELECT coalesce(jsonb_agg(record - 'measured_under' ORDER BY place), '[]')
	FROM jsonb_array_elements(paneld.missing_whole_records(of_model, of_serial, known))
		WITH ORDINALITY page(record, place));

REVOKE ALL ON FUNCTION paneld.missing_records FROM PUBLIC;
GRANT EXECUTE ON FUNCTION paneld.missing_records TO paneld_kiosk;
