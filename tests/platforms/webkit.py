"""WebKitGTK, which has Safari's engine, under Selenium on a screen of its own."""

import os
import re
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path

import requests
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.webkitgtk.service import Service
from werkzeug import Request, Response
from werkzeug.serving import make_server

from tests.deploy.processes import Process, wait_for

_PASSED_HEADERS = ("Content-Type", "Content-Security-Policy", "Cache-Control")
# It goes before the first script of a page.
_LISTENER = b"""{
  const note = (error) => (sessionStorage.errors = `${sessionStorage.errors ?? ""}${error}\\n`);
  addEventListener("error", ({ message, target }) => {
    // This one is no fault: it says that a change of size will be reported in the next frame.
    if (!message?.startsWith("ResizeObserver loop")) note(message ?? `${target.src} did not load`);
  }, true);
  addEventListener("unhandledrejection", ({ reason }) => note(reason));
  console.error = note;
}
"""


def _program(name, package):
    found = shutil.which(name) or next(Path("/usr").glob(f"lib*/**/webkit2gtk-*/{name}"), None)
    assert found, f"{name} is missing. Install Debian's {package}."
    return str(found)


@contextmanager
def launch_webkit(home):
    """A browser whose files are all under `home`. Its downloads go to `home / "Downloads"`."""
    (home / "Downloads").mkdir()
    (home / ".config").mkdir()
    (home / ".config/user-dirs.dirs").write_text('XDG_DOWNLOAD_DIR="$HOME/Downloads"\n')
    xvfb = [_program("Xvfb", "xvfb"), "-displayfd", 1, "-screen", 0, "1600x1200x24", "-nolisten", "tcp"]
    with Process(xvfb) as screen:
        display = wait_for(lambda: re.search(r"^(\d+)$", screen.log, re.MULTILINE))[1]
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "DISPLAY": f":{display}",
            "LANG": "C.UTF-8",
            "NO_AT_BRIDGE": "1",
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",  # There is no graphics card.
        }
        options = webdriver.WebKitGTKOptions()
        options.binary_location = _program("MiniBrowser", "webkit2gtk-driver")
        options.add_argument("--automation")
        service = Service(_program("WebKitWebDriver", "webkit2gtk-driver"), env=environment)
        with webdriver.WebKitGTK(options=options, service=service) as driver:
            yield Tab(driver, home / "Downloads")
        screen.stop()


@contextmanager
def hearing_errors(site):
    """The address of a relay to `site`, whose pages note their script errors. WebKit's driver reports none."""

    @Request.application
    def relay(request):
        headers = {"Content-Type": request.content_type}
        reply = requests.request(
            request.method,
            site + request.full_path[1:],
            data=request.get_data(),
            headers=headers,
            timeout=300,
        )
        listener = _LISTENER if request.path.endswith("/early-theme.js") else b""
        passed = {name: reply.headers[name] for name in _PASSED_HEADERS if name in reply.headers}
        return Response(listener + reply.content, reply.status_code, passed)

    server = make_server("127.0.0.1", 0, relay, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()


class Tab:
    def __init__(self, driver, downloads):
        self.driver, self._downloads = driver, downloads
        self.run = driver.execute_script

    def new_errors(self):
        """Those since the last call, on any page from `hearing_errors`."""
        return self.run("const { errors } = sessionStorage; delete sessionStorage.errors; return errors")

    def downloaded(self, press):
        before = set(self._downloads.iterdir())
        press()

        def finished():
            new = set(self._downloads.iterdir()) - before
            return all(path.suffix != ".wkdownload" for path in new) and [
                path for path in new if path.stat().st_size
            ]

        return wait_for(finished)[0]

    def resize(self, width, height):
        self.driver.set_window_size(width, height)

    def find(self, selector):
        """The first match that is shown, once there is one."""
        script = (
            "return [...document.querySelectorAll(arguments[0])].find((node) => node.getClientRects().length)"
        )
        return wait_for(lambda: self.run(script, selector))

    def click(self, selector):
        node = self.find(selector)
        self.run("arguments[0].scrollIntoView({ block: 'center' })", node)
        node.click()

    def text(self, selector):
        return self.find(selector).get_property("textContent")

    def value(self, key):
        return self.driver.find_element(By.ID, f"box-{key}").get_property("value")
