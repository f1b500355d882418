"""A student on another computer. Both computers are network namespaces of this test's own, joined by a cable."""

import io
import json
import re
import secrets
import shlex
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

import mobmc_core as mc
from benchmarks.chromium import chromium_options
from tests.browser.driving import choose, number, thumb, type_value, visit
from tests.deploy.processes import Process, environment_with, wait_for
from tests.deploy.running_app import MOBMC

# Addresses for documentation, which lead nowhere outside the namespaces.
LAPTOP, PHONE, VPN = "192.0.2.1", "192.0.2.2", "198.51.100.9"
PORT = 8050
SITE = f"http://{LAPTOP}:{PORT}/"
IP = shutil.which("ip") or shutil.which("ip", path="/usr/sbin:/sbin")


def ip(command):
    assert IP, "ip is missing. Install Debian's iproute2."
    done = subprocess.run([IP, *command.split()], capture_output=True, text=True)
    assert not done.returncode, f"“ip {command}” failed, and it needs root: {done.stderr}"


@pytest.fixture(scope="module")
def computers():
    mark = secrets.token_hex(4)
    laptop, phone = f"mobmc-laptop-{mark}", f"mobmc-phone-{mark}"
    with ExitStack() as cleanup:
        for name in (laptop, phone):
            ip(f"netns add {name}")
            cleanup.callback(ip, f"netns delete {name}")
            ip(f"-n {name} link set lo up")
        # As WireGuard makes one: any name, and a single address. It comes first, so the system lists it first.
        ip(f"-n {laptop} link add campus type veth peer name campus-end")
        ip(f"-n {laptop} link add eth0 type veth peer name eth0 netns {phone}")
        for name, device, address in (
            (laptop, "campus", f"{VPN}/32"),
            (laptop, "eth0", f"{LAPTOP}/24"),
            (phone, "eth0", f"{PHONE}/24"),
        ):
            ip(f"-n {name} address add {address} dev {device}")
            ip(f"-n {name} link set {device} up")
        yield SimpleNamespace(laptop=laptop, phone=phone)


@pytest.fixture(scope="module")
def server(computers, tmp_path_factory):
    environment = environment_with(data_dir=tmp_path_factory.mktemp("data"), web_workers=1, job_workers=1)
    command = [IP, "netns", "exec", computers.laptop, *MOBMC, "serve", "--host", "0.0.0.0", "--port", PORT]
    with Process(command, environment) as started:
        wait_for(lambda: "Students on this network" in started.log or started.popen.poll() is not None)
        assert started.popen.poll() is None, started.log
        yield started


@contextmanager
def tab_on(computer, playwright, folder):
    """Chromium with its own handling of downloads, which go to `folder / "downloads"`."""
    options = chromium_options()
    (folder / "profile/Default").mkdir(parents=True)
    preferences = {"download": {"default_directory": str(folder / "downloads")}}
    (folder / "profile/Default/Preferences").write_text(json.dumps(preferences))
    launcher = folder / "chromium"
    launcher.write_text(
        f'#!/bin/sh\nexec {shlex.join([IP, "netns", "exec", computer, options["executable_path"]])} "$@"\n'
    )
    launcher.chmod(0o755)
    flags = [
        f"{flag}, EXCLUDE {LAPTOP}" if "host-resolver-rules" in flag else flag for flag in options["args"]
    ]
    with playwright.chromium.launch_persistent_context(
        folder / "profile", executable_path=launcher, args=flags, viewport={"width": 1366, "height": 768}
    ) as context:
        context.set_default_timeout(60_000)
        faults = []
        context.on("weberror", lambda fault: faults.append(str(fault.error)))
        tab = context.pages[0]
        context.new_cdp_session(tab).send("Browser.setDownloadBehavior", {"behavior": "default"})
        yield tab
        assert not faults


@pytest.fixture
def student(server, computers, playwright, tmp_path):
    with tab_on(computers.phone, playwright, tmp_path) as tab:
        yield tab


def test_a_slider_is_answered_and_its_link_can_be_copied(student):
    visit(student, f"{SITE}drug-delivery")
    assert not student.evaluate("isSecureContext")
    thumb(student, "d_tx").press("Home")
    total = f"{mc.design_release(mc.Channel(d_tx=0)).total / 1e6:.3g} million"
    expect(number(student, "total")).to_have_text(total)
    choose(student, "Share", "Copy link")
    link = student.locator("dialog textarea").input_value()
    assert link.startswith(SITE)
    other = student.context.new_page()
    visit(other, link)
    expect(number(other, "total")).to_have_text(total)


def test_a_job_runs_to_its_verdict(student):
    visit(student, f"{SITE}channel?samples=40000")
    student.get_by_role("button", name="Simulate", exact=True).click()
    expect(student.locator("#job-channel")).to_have_attribute("data-state", "done", timeout=180_000)
    expect(number(student, "agrees")).to_have_text("Yes")


def test_a_scenario_is_downloaded_and_uploaded_and_so_is_a_measurement(student, tmp_path):
    def arrived(pattern):
        return wait_for(lambda: list(tmp_path.glob(f"downloads/{pattern}")))[0]

    visit(student, f"{SITE}channel?t=77")
    choose(student, "Share", "Save scenario")
    saved = arrived("*.toml.txt")
    type_value(student, "t", "55")
    expect(student).to_have_url(re.compile(r"[?&]t=55\b"))
    student.locator("[data-upload=scenario] input").set_input_files(saved)
    expect(student.locator("#box-t")).to_have_value("77")

    student.goto(f"{SITE}measure")
    expect(student.locator(".measure")).to_have_attribute("data-state", "ready")
    reader = student.locator("#reader-release")
    reader.get_by_text("Download the sample").click()
    sample = arrived("*.csv")
    reader.locator("[type=file]").set_input_files(sample)
    expect(reader.locator(".understood")).to_contain_text(f"Read “{sample.name}”")


def test_the_teachers_code_leads_to_the_local_network_and_not_the_vpn(
    server, computers, student, playwright, tmp_path
):
    assert f"Students on this network type {SITE}" in server.log
    with tab_on(computers.laptop, playwright, tmp_path / "teacher") as teacher:

        def scanned():
            picture = Image.open(io.BytesIO(teacher.locator("dialog img").screenshot()))
            return zxingcpp.read_barcode(picture).text

        visit(teacher, f"http://127.0.0.1:{PORT}/channel?t=77")
        choose(teacher, "Share", "Address and QR code")
        link = scanned()
        assert link == f"{SITE}channel?v=1&t=77"
        teacher.get_by_role("combobox", name="Network").select_option(label=f"campus (VPN): {VPN}")
        expect(teacher.locator("dialog .warning")).to_contain_text("VPN")
        assert scanned() == link.replace(LAPTOP, VPN)
    visit(student, link)
    expect(student.locator("#box-t")).to_have_value("77")
