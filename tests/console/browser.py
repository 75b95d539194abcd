"""Drives the console in headless Chromium, finding things by their labels as a person would."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from harness import wait_for

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--disable-dev-shm-usage", "--window-size=1280,1000"]


def program(name):
    path = shutil.which(name)
    assert path, f"{name} is not on the PATH"
    return path


def launch():
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(program("chromedriver")), options=options)


def eventually(probe):
    """Like wait_for, on a page that may replace an element while the probe reads it."""
    def attempt():
        try:
            return probe()
        except StaleElementReferenceException:
            return None
    return wait_for(attempt)


class Console:
    def __init__(self, driver):
        self.driver = driver

    def open(self, daemon, view=""):
        self.driver.get(f"http://127.0.0.1:{daemon.port}/#/{view}")

    def emulate(self, width, height, scale=1):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": scale, "mobile": width < 600})

    def script(self, source, *args):
        return self.driver.execute_script(source, *args)

    def all(self, xpath):
        return self.driver.find_elements(By.XPATH, xpath)

    def find(self, xpath):
        """Waits until it is on the screen."""
        return eventually(lambda: next((e for e in self.all(xpath) if e.is_displayed()), None))

    def named(self, label):
        return self.find(f'//*[@aria-label="{label}" or @id=//label[.="{label}"]/@for]')

    def click(self, text, within=""):
        element = self.find(f'{within}//*[self::button or self::summary or self::a]'
                            f'[.="{text}" or @aria-label="{text}"][not(@aria-disabled="true")]')
        self.script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def type(self, label, text):
        self.named(label).send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def enter(self, label, text):
        self.type(label, text + Keys.ENTER)

    def value(self, label):
        return self.named(label).get_property("value")

    def sees(self, text, within="//body"):
        eventually(lambda: text in self.find(within).text)

    def refusal(self, label):
        """The message that belongs to the control with that label."""
        return self.find(f'//label[.="{label}"]/../*[@role="alert"]').text

    def complaints(self):
        """What the browser has logged, but for API requests that were refused or cut off."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("WARNING", "SEVERE")
                and not (entry["source"] == "network" and "/v1/" in entry["message"])]


def card(label):
    return f'//section[@aria-label="{label}"]'
