"""The questions that are put both to a released paneld and to this one, over the same database."""


def survey(daemon):
    """All that the API tells of what is stored, by path."""
    paths = ["/calibrations", "/tokens"]
    paths += [f"/models/{model['name']}/presets" for model in daemon.get("/models")["models"]]
    replies = {}
    for status in daemon.get("/panels")["panels"]:
        path = f"/panels/{status['name']}"
        paths += [path, path + "/settings"]
        if status["calibration"]["state"] == "stored":
            paths.append(path + "/calibration")
        replies[path + "/registers"] = {
            register["name"]: register["value"]
            for register in daemon.get(path + "/registers")["registers"]}
    return {**replies, **{path: daemon.get(path) for path in paths}}


def chips(daemon):
    """Lights every panel, and returns what its simulator has then."""
    panels = {status["name"]: daemon.panel(status["name"])
              for status in daemon.get("/panels")["panels"]}
    for panel in panels.values():
        panel.put("/power?wait=false", {"state": "on"})
    found = {}
    for name, panel in panels.items():
        panel.power("on")
        chip = panel.get("/sim")
        found[name] = {key: chip[key] for key in ("registers", "vcom", "picture")}
    return found
