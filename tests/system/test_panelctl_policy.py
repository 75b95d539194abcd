"""panelctl's commands for the policy."""

import datetime
import re
import shlex
import subprocess

import pytest

from harness import PANELCTL, SOURCE, simulated, wait_for

CUT_NIGHT = "Fr 22:00-02:00; Sa 10:00-18:00"  # which gets a warning


def rows(text):
    return dict(re.findall(r"^(\S+)  +(.*)", text, re.M))


def seconds_until(status):
    until = datetime.datetime.strptime(status["control"]["until"], "%Y-%m-%dT%H:%M:%S%z")
    return (until - datetime.datetime.now(datetime.timezone.utc)).total_seconds()


def test_values_as_people_type_them_and_as_they_are_shown(front):
    for key, typed, stored, shown in [
            ("dim_after_s", "90", 90, "90s"), ("dim_after_s", "120s", 120, "2m"),
            ("dim_after_s", "5m", 300, "5m"), ("dim_after_s", "5 min", 300, "5m"),
            ("dim_after_s", "1.1h", 3960, "66m"), ("dim_after_s", "1h30m", 5400, "90m"),
            ("dim_after_s", "1d", 86400, "1d"), ("dim_after_s", "0", 0, "never"),
            ("dim_after_s", "off", 0, "never"), ("sleep_after_s", "none", 0, "never"),
            ("dim_percent", "15", 15, "15%"), ("cutoff_celsius", "70C", 70, "70°C"),
            ("closed_state", "off", "off", "off"), ("trust_clock", "yes", True, "true"),
            ("hours", "24/7", "24/7", "24/7"), ("hours", "none", "", "none"),
            ("ambient", "[]", [], "none"),
            ("ambient", "0:5, 2.5:30%", [[0, 5], [2.5, 30]], "0:5,2.5:30"),
            ("ambient", "[[0, 5], [1000, 100]]", [[0, 5], [1000, 100]], "0:5,1000:100")]:
        for text, unset in (typed, ""), (shown, "null"):
            assert rows(front.daemon.ctl("policy", "front", f"{key}={text}").stdout)[key] == shown
            assert front.get("/policy")["policy"][key] == stored
            front.daemon.ctl("policy", "front", f"{key}={unset}")
            assert front.get("/policy")["policy"][key] != stored


def test_what_is_refused_is_named_and_changes_nothing(front):
    before = front.get("/policy")
    for line, status, cause in [
            ("policy front dim_percent=5 dim_after_s=5x", 1, 'dim_after_s: "5x" is no time'),
            ("policy front dim_after_s=1h30", 1, "is no time"),
            ("policy front dim_after_s=-5", 1, "is no time"),
            ("policy front dim_after_s=0x1d", 1, "is no time"),
            ("policy front dim_after=5m", 1, "dim_after_s"),
            ("policy front ambient=0:5,", 1, "LUX:PERCENT"),
            ("policy front ambient=[[0,5]", 1, "LUX:PERCENT"),
            ("policy front hours=Mo-Fr 07:00-19:00", 2, "quote a value that has spaces"),
            ("policy front dim_percent=5 hours=7", 1, "hours"),
            ("policy preview front --days 367", 1, "366"),
            ("policy preview", 2, "PANEL is missing"),
            ("power front off --for soon", 1, '"soon" is no time'),
            ("backlight front --for 5m", 2, "needs a level"),
            ("activity front --keep-awake 2d", 1, "keep_awake_s"),
            ("environment front celsius=100F", 1, "100F")]:
        result = front.daemon.ctl(*shlex.split(line), check=False)
        assert (result.returncode, result.stdout) == (status, "") and cause in result.stderr, line
    assert front.get("/policy") == before and front.get()["power"]["target"] == "on"


def test_the_configurations_values_are_marked(start):
    daemon = start(simulated(**{"policy.dim_after_s": 600, "policy.sleep_after_s": 1200}))
    shown = rows(daemon.ctl("policy", "front", "dim_after_s=5m", "night_percent=10").stdout)
    assert shown["sleep_after_s"] == "20m  (from the configuration)"
    assert shown["dim_after_s"] == "5m  (the configuration has 10m)"
    assert (shown["night_percent"], shown["hours"]) == ("10%", "-")
    shown = rows(daemon.ctl("policy", "front", "dim_after_s=").stdout)
    assert shown["dim_after_s"] == "10m  (from the configuration)"


def test_the_defaults_that_are_shown_are_those_of_the_manual(front):
    table = (SOURCE / "docs/policy.md").read_text().split("## The keys")[1].split("##")[0]
    shown = re.findall(r"^(\w+) +(\w+)%?  \(default\)", front.daemon.ctl("policy", "front").stdout,
                       re.M)
    assert shown and shown == re.findall(r"^\| `(\w+)` \| `?(\w+)`? \|", table, re.M)


def test_a_problem_shows_beside_the_policy(front):
    for _ in range(3):
        front.put("/environment", {"celsius": 90})
    assert "problem" not in front.daemon.ctl("policy", "front").stdout
    front.daemon.ctl("policy", "front", "cutoff_celsius=70")
    front.put("/environment", {"celsius": 90})
    assert re.search("\nproblem: .*70 °C", front.daemon.ctl("policy", "front").stdout)


def test_a_closed_screen_says_why(front):
    ctl = front.daemon.ctl
    shown = ctl("policy", "front", "hours=Mo-Su off", "trust_clock=yes",
                f"night_hours={CUT_NIGHT}").stdout
    reason = front.get()["control"]["reason"]
    warning = front.get("/policy")["warnings"][0]
    assert reason.startswith("Closed") and f"Now: {reason}\nwarning: {warning}\n" in shown
    assert rows(ctl("status", "front").stdout)["Control"] == reason
    assert f"\nfront: {reason}\n" in ctl("status").stdout
    assert ctl("activity", "front").stdout == reason + "\n"
    assert ctl("backlight", "front", "50").stdout == reason + "\n"

    assert ctl("power", "front", "on").stdout == front.get()["control"]["reason"] + "\n"
    assert "panelctl release front" in ctl("status", "front").stdout
    assert ctl("release", "front").stdout == reason + "\n"
    assert front.get()["power"]["target"] == "standby"


def test_hours_that_are_off_are_told_from_no_hours(front):
    assert "hours=none" in front.daemon.ctl("policy", "front", "hours=off").stdout
    assert "warning" not in front.daemon.ctl("policy", "front", "hours=none").stdout


def test_a_preview_shows_the_daemons_clock_and_not_the_callers(start, monkeypatch):
    def there():
        now = datetime.datetime.now(datetime.timezone(datetime.timedelta(hours=13)))
        return now.replace(second=0, microsecond=0, tzinfo=None)

    monkeypatch.setenv("TZ", "NZDT-13")
    daemon = start(simulated())
    monkeypatch.setenv("TZ", "EST5")
    before, shown = there(), daemon.ctl("policy", "preview", "front").stdout
    said = re.search(r"clock says \w\w (.*)", shown)[1]
    assert before <= datetime.datetime.fromisoformat(said) <= there()


@pytest.mark.parametrize("zone", ["NZDT-13", "EST5"])
def test_a_preview_has_a_line_for_each_day(start, monkeypatch, zone):
    monkeypatch.setenv("TZ", zone)
    daemon = start(simulated(**{"policy.hours": "Mo-Fr 07:00-12:00,13:00-19:00; Dec 24 off"}))
    preview = ("policy", "preview", "front", "--from", "2027-12-23", "--days")
    assert daemon.ctl(*preview, "2").stdout == (
        "DAY            OPEN\n"
        "Th 2027-12-23  07:00-12:00, 13:00-19:00\n"
        "Fr 2027-12-24  closed\n")
    assert "\nwarning: hours: " in daemon.ctl(*preview, "1", "--hours", CUT_NIGHT).stdout
    daemon.ctl("policy", "front", "night_hours=22:00-06:00")
    days = daemon.ctl(*preview, "366", "--hours", "09:00-17:00").stdout.splitlines()[1:]
    first = datetime.date(2027, 12, 23)
    assert days == [f"{day:%a}"[:2] + f" {day}  09:00-17:00  00:00-06:00, 22:00-24:00"
                    for day in (first + datetime.timedelta(n) for n in range(366))]


@pytest.mark.parametrize("line", ["power front blank", "backlight front 10"])
def test_a_timed_hold_and_its_release(front, line):
    front.daemon.ctl(*line.split(), "--for", "2h")
    assert 7000 < seconds_until(front.get()) < 7300
    assert front.daemon.ctl("release", "front").stdout == ""
    status = front.get()
    assert (status["power"]["target"], status["backlight"]["percent"]) == ("on", 100)


def test_dark_until_activity(front):
    front.daemon.ctl("power", "front", "standby", "--until-activity")
    assert front.get()["power"]["state"] == "standby"
    assert front.daemon.ctl("activity", "front").stdout == ""
    wait_for(lambda: front.get()["power"]["state"] == "on")


def test_a_lease_keeps_one_screen_awake_while_another_falls_asleep(start):
    daemon = start(simulated(start="on") + simulated(name="back", serial="B2", start="on"))
    daemon.ctl("activity", "front", "--keep-awake", "10m")
    for name in "front", "back":
        daemon.ctl("policy", name, "sleep_after_s=1")
    wait_for(lambda: daemon.panel("back").get()["power"]["state"] == "standby")
    assert daemon.panel().get()["power"]["target"] == "on"
    daemon.ctl("activity", "front", "--keep-awake", "0")
    wait_for(lambda: daemon.panel().get()["power"]["state"] == "standby")


def test_the_last_lit_level_comes_back(front):
    for level in "40", "0", "restore":
        assert front.daemon.ctl("backlight", "front", level).stdout == ""
    assert front.get()["backlight"]["percent"] == 40


def test_readings_are_sent_and_shown(front):
    ctl = front.daemon.ctl
    assert ctl("environment", "front").stdout == "no readings\n"
    ctl("policy", "front", "cutoff_celsius=70")
    ctl("environment", "front", "lux=120lx")
    assert ctl("environment", "front").stdout == "120 lx, no temperature reading\n"
    ctl("environment", "front", "celsius=-5.5")
    assert front.get()["environment"] == {"lux": 120, "celsius": -5.5}
    assert rows(ctl("status", "front").stdout)["Environment"] == "120 lx, -5.5 °C"


def test_watch_shows_the_policys_events(front):
    def line(event):
        return next(text for text in watch.stdout if text.split()[2] == event)

    # timeout ends the output, and so the test, if an event never comes.
    with subprocess.Popen(["timeout", "60", PANELCTL, "--url", front.daemon.url, "watch"],
                          stdout=subprocess.PIPE, text=True) as watch:
        try:
            line("status")
            front.daemon.ctl("environment", "front", "lux=120")
            assert line("environment").endswith("  120 lx\n")
            front.daemon.ctl("policy", "front", "night_hours=Mo 22:00-23:00", "dim_after_s=600")
            assert re.search(r" night_hours='Mo 22:00-23:00' .*dim_after_s=10m", line("policy"))
            reason = front.daemon.ctl("power", "front", "blank", "--for", "1h").stdout
            while not line("control").endswith(reason):
                pass
        finally:
            watch.terminate()
