"""The bridge's unit, with its sandbox and credential, beside a broker in the guest."""

from boards import PD035QX2
from machine import wait_for

LOGIN = "-h 127.0.0.1 -u lobby -P secret"


def retained(machine, topic):
    return machine.run(f"mosquitto_sub {LOGIN} -t paneld/lobby/{topic} -C 1 -W 5 || :")


def await_retained(machine, topic, payload):
    wait_for(lambda: retained(machine, topic) == payload, f"{payload} on {topic}")


def test_the_bridge_comes_and_goes_with_the_daemon(machine):
    machine.run(
        "mosquitto_passwd -b -c /run/logins lobby secret\n"
        "printf 'user root\\nlistener 1883 127.0.0.1\\npassword_file /run/logins\\n' >/run/broker\n"
        "systemd-run --unit=broker mosquitto -c /run/broker\n"
        "echo secret | install -D -m 600 /dev/stdin /etc/credstore/paneld-mqtt.password\n"
        "echo OPTIONS=--broker mqtt://127.0.0.1 --user lobby --id lobby >/etc/paneld/mqtt.conf\n"
        "systemctl enable paneld-mqtt")
    try:
        machine.start(PD035QX2)
        await_retained(machine, "status", "online")
        machine.run(f"mosquitto_pub {LOGIN} -t paneld/lobby/front/light/set"
                    " -m '{\"state\": \"ON\"}'")
        machine.await_state("on")
        user = machine.run("stat -c %u /proc/" + machine.property("MainPID", "paneld-mqtt"))
        assert user not in ("0", machine.run("id -u paneld"))

        machine.run("systemctl stop paneld")
        assert retained(machine, "status") == "offline"
        assert machine.property("ActiveState", "paneld-mqtt") == "inactive"
        assert machine.property("ActiveState") == "inactive"
        machine.run("systemctl start paneld")
        await_retained(machine, "status", "online")

        first = machine.property("MainPID")
        machine.run(f"kill -9 {first}")
        wait_for(lambda: machine.property("MainPID") not in ("0", first), "the daemon's restart")
        await_retained(machine, "status", "online")
    finally:
        print(machine.run("journalctl -q -u paneld-mqtt -u broker"))
        machine.run("systemctl disable --now paneld-mqtt; systemctl stop broker")
