"""The schema, roles, secrets, a pooler and a standby."""

import contextlib
import socket
import subprocess
import textwrap

import pytest

from cluster import (PORT, environment, make_server_directory, program, record, run_fleet,
                     unprivileged)
from harness import SOURCE, wait_for


def test_init_is_repeatable_and_refuses_a_newer_schema(fleet, a):
    fleet.add_records("a", [record()])
    assert "already" in fleet.run("owner", "init").stdout
    assert len(fleet.ids()) == 1
    fleet.sql("INSERT INTO paneld.migration VALUES (999, 'future')")
    assert "version 999" in fleet.run("owner", "init", status=1).stderr
    fleet.sync("a", a)


def test_errors_name_the_remedy(fleet, a):
    assert "paneld_reader" in fleet.run("a", "report", status=1).stderr
    assert "paneld_kiosk" in fleet.sync("reader", a, status=1).stderr
    fleet.sql("DROP SCHEMA paneld CASCADE")
    assert "paneld-fleet init" in fleet.sync("a", a, status=1).stderr
    assert "now" in fleet.run("owner", "init").stdout
    fleet.sync("a", a)
    fleet.stop()
    assert "cannot open the fleet database" in fleet.sync("a", a, status=1).stderr


def test_a_kiosk_changes_neither_history_nor_another_kiosk(fleet, a, b):
    fleet.add_records("a", [record("X1", kiosk="b")])
    assert fleet.sql("SELECT kiosk FROM paneld.calibration") == "a"
    fleet.sync("a", a)
    fleet.sync("b", b)
    for statement in ["UPDATE paneld.calibration SET vcom_code = 1",
                      "DELETE FROM paneld.calibration", "TRUNCATE paneld.calibration"]:
        assert "permission denied" in fleet.psql(statement, "a").stderr
        assert "immutable" in fleet.psql(statement, "owner").stderr
    for statement in ["DELETE FROM paneld.panel", "UPDATE paneld.kiosk SET synced_at = now()",
                      "UPDATE paneld.backlight SET hours = 0", "DELETE FROM paneld.receipt",
                      "SELECT FROM paneld.inventory", "SET ROLE b"]:
        assert "permission denied" in fleet.psql(statement, "a").stderr
    fleet.call("a", "set_inventory", [])
    assert [row["kiosk"] for row in fleet.report("inventory")] == ["b"]


def test_the_server_refuses_records_that_a_kiosk_could_not_parse(fleet):
    for note in 10 ** 30, [[[[[[[[[1]]]]]]]]]:
        with pytest.raises(AssertionError, match="details_are_readable"):
            fleet.add_records("a", [record(note=note)])


def test_secrets_come_from_files(fleet, a, scratch):
    fleet.sql("ALTER ROLE a PASSWORD 'secret'")
    fleet.stop()
    (fleet.data / "pg_hba.conf").write_text("local all a scram-sha-256\nlocal all all trust\n")
    fleet.start()
    service, secret = scratch / "pg_service.conf", scratch / "paneld-fleet.pgpass"
    service.write_text("\n".join(["[paneld-fleet]", *fleet.conninfo("a").split(), ""]))
    secret.write_text("*:*:fleet:a:secret\n")
    unit = {"PGSERVICEFILE": service, "PGSERVICE": "paneld-fleet", "PANELD_URL": a.url}

    assert "no password" in run_fleet("sync", status=1, **unit).stderr
    secret.chmod(0o600)
    run_fleet("sync", PGPASSFILE=secret, **unit)
    secret.chmod(0o440)  # as systemd's ACL makes it look
    run_fleet("sync", CREDENTIALS_DIRECTORY=scratch, **unit)
    refusal = run_fleet("sync", "--database", "password=secret", status=1, **unit).stderr
    assert ".pgpass" in refusal and "secret" not in refusal


def test_a_standby_in_the_host_list(fleet, template, copy_cluster, a):
    standby = copy_cluster("standby", template)
    standby.as_server("touch", standby.data / "standby.signal")
    standby.start()
    hosts = f"host={standby.directory},{fleet.directory} port={PORT} dbname=fleet user=a"
    saved = a.panel().put("/calibration", {"vcom": 1.45})
    run_fleet("sync", "--database", hosts, "--url", a.url)
    assert (fleet.ids(), standby.ids()) == ({saved["id"]}, set())
    assert standby.report("spread") == []

    # The standby takes over without ever having seen that record.
    fleet.stop()
    standby.sql("SELECT pg_promote()")
    run_fleet("sync", "--database", hosts, "--url", a.url)
    assert standby.ids() == {saved["id"]}


@contextlib.contextmanager
def pgbouncer(directory, port):
    with subprocess.Popen([program("pgbouncer"), directory / "ini"], cwd=directory,
                          env=environment(), **unprivileged()) as process:
        try:
            wait_for((directory / f".s.PGSQL.{port}").exists)
            yield
        finally:
            process.kill()


@pytest.fixture
def pooler(fleet, scratch):
    """PgBouncer, which wipes the server's session after every transaction."""
    directory = scratch / "pooler"
    make_server_directory(directory)
    (directory / "users").write_text('"a" ""\n"b" ""\n"owner" ""\n"reader" ""\n')
    (directory / "ini").write_text(f"""
[databases]
fleet = host={fleet.directory} port={PORT} max_db_connections=1
[pgbouncer]
unix_socket_dir = {directory}
listen_port = {PORT}
auth_type = trust
auth_file = {directory}/users
pool_mode = transaction
server_reset_query_always = 1
""")
    with pgbouncer(directory, PORT):
        yield f"host={directory} port={PORT} dbname=fleet"


def test_through_a_pooler_in_transaction_mode(fleet, pooler, a, b):
    saved = a.panel().put("/calibration", {"vcom": 1.45})
    b.panel().put("/module", {"serial": "A1"})
    run_fleet("init", "--database", pooler, PGUSER="owner")
    for role, daemon in ("a", a), ("b", b):
        run_fleet("sync", "--database", pooler, "--url", daemon.url, PGUSER=role)
    assert b.panel().get("/calibration") == saved
    assert "pd035qx2" in run_fleet("report", "--database", pooler, PGUSER="reader").stdout
    assert [row["kiosk"] for row in fleet.report("inventory")] == ["a", "b"]


def from_the_manual(start):
    blocks = (SOURCE / "docs/fleet.md").read_text().split("\n\n")
    return textwrap.dedent(next(block for block in blocks if block.startswith("    " + start)))


def test_the_manuals_pooler_admits_a_kiosk_by_password_over_tls(fleet, a, scratch):
    directory = scratch / "pooler"
    make_server_directory(directory)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=db",
                    "-keyout", "key.pem", "-out", "certificate.pem"],
                   cwd=directory, check=True, capture_output=True, **unprivileged())
    fleet.sql(from_the_manual("CREATE ROLE pgbouncer") + "ALTER ROLE a PASSWORD 'right';")
    (directory / "userlist.txt").write_text('"pgbouncer" "SECRET"\n')
    (directory / "ini").write_text(
        from_the_manual("[databases]").replace("/etc/pgbouncer", str(directory))
        .replace("db1", f"{fleet.directory} port={PORT}")
        + f"\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir = {directory}\n")

    saved = a.panel().put("/calibration", {"vcom": 1.45})
    sync = ["sync", "--url", a.url, "--database",
            f"host=db hostaddr=127.0.0.1 port={port} dbname=fleet user=a sslmode=verify-full "
            f"sslrootcert={directory}/certificate.pem"]
    with pgbouncer(directory, port):
        assert "authentication failed" in run_fleet(*sync, status=1, PGPASSWORD="wrong").stderr
        run_fleet(*sync, PGPASSWORD="right")
    assert fleet.ids() == {saved["id"]}


def test_the_manuals_owner_is_a_member_of_no_role(fleet, a):
    fleet.sql("DROP DATABASE fleet; DROP ROLE a, b, reader, paneld_kiosk, paneld_reader;"
              + from_the_manual("CREATE ROLE paneld_kiosk"), database="postgres")
    fleet.run("fleet_owner", "init")
    enrol = from_the_manual('CREATE ROLE "kiosk-0042"').splitlines()[0]
    assert "permission denied" in fleet.psql(enrol, "fleet_owner").stderr
    fleet.sql(enrol)
    fleet.sync("kiosk-0042", a)
    assert "kiosk-0042" in fleet.run("fleet_owner", "report", "inventory").stdout
    assert not fleet.sql("SELECT 1 FROM pg_auth_members WHERE member = 'fleet_owner'::regrole")
