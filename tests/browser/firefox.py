"""The system's Firefox under Playwright, which drives an unpatched build through WebDriver BiDi."""

from contextlib import suppress

from benchmarks.chromium import browser_path
from tests.deploy.processes import wait_for

# It looks up no name at all, so nothing that it does in the background can leave the machine.
_QUIET = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.push.connection.enabled": False,
    "browser.region.update.enabled": False,
    "browser.region.network.url": "",
}


def launch_firefox(playwright, downloads):
    path = browser_path("MOBMC_TEST_FIREFOX", "firefox-esr", "firefox")
    browser = playwright.firefox.launch(
        channel="moz-firefox", executable_path=path, firefox_user_prefs=_QUIET, downloads_path=downloads
    )
    browser.downloads = downloads
    return browser


def saved_by(browser, press):
    """The file that `press` downloads. Playwright hears of no download from a blob, so this watches the folder."""
    before = set(browser.downloads.iterdir())
    press()

    def finished():
        new = set(browser.downloads.iterdir()) - before
        with suppress(FileNotFoundError):  # Firefox renames the file as it goes.
            return all(path.suffix != ".part" for path in new) and [
                path for path in new if path.stat().st_size
            ]

    return wait_for(finished)[0]
