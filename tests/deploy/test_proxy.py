"""The app under a path prefix, behind a real nginx that is set up as the manual says."""

import re
import shutil

from playwright.sync_api import expect

from tests.browser.driving import number, thumb, visit
from tests.deploy.processes import ROOT, Process, free_port, is_listening, wait_for
from tests.deploy.running_app import App

NGINX = shutil.which("nginx") or "/usr/sbin/nginx"
SURROUNDINGS = """
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    server {
        listen 127.0.0.1:PORT;
        LOCATION
        location / { return 404; }
    }
}
"""


def nginx_before(app, port, folder):
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    location = re.search("```nginx\n(.*?)```", manual, re.S)[1].replace(":8050", f":{app.port}")
    (folder / "nginx.conf").write_text(SURROUNDINGS.replace("PORT", str(port)).replace("LOCATION", location))
    return Process([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])


def test_a_visitor_works_through_nginx_under_a_prefix(page, tmp_path):
    port, problems = free_port(), []
    root = f"http://127.0.0.1:{port}/mobmc/"
    page.on("response", lambda response: response.status >= 400 and problems.append(response.url))
    page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
    with App(data_dir=tmp_path / "data", path_prefix="/mobmc/") as app, nginx_before(app, port, tmp_path):
        wait_for(lambda: is_listening(port))
        assert page.request.get(f"{root}healthz").json()["web"]["status"] == "ok"
        page.goto(root)
        expect(page.locator('a[href$="drug-delivery"]').first).to_have_attribute(
            "href", re.compile("^(/mobmc/)?drug")
        )

        visit(page, f"{root}drug-delivery?releases=100&samples=200")
        total = number(page, "total")
        before = total.inner_text()
        thumb(page, "beta").press("Home")
        expect(total).not_to_have_text(before)
        expect(page).to_have_url(re.compile(re.escape(f"{root}drug-delivery?") + ".*beta=0&"))

        page.get_by_role("button", name="Simulate", exact=True).click()
        expect(page.locator("#job-drug")).to_have_attribute("data-state", "done")
        page.reload()
        expect(page.locator("#job-drug .job-result")).to_contain_text("Realisations")

        # Larger than nginx lets through by default.
        rows = "".join(f"{second}.000000000,1.00000000000000000\n" for second in range(40_000))
        schedule = {
            "name": "long.csv",
            "mimeType": "text/csv",
            "buffer": f"time (s),rate (1/s)\n{rows}".encode(),
        }
        page.locator('[data-upload="schedule"] input').set_input_files(schedule)
        expect(page.locator("#schedule-preview")).to_contain_text("Read 40,000 rows")
        assert not problems
