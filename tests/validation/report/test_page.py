import base64
import dataclasses
import html
import json
import os
import re
import shutil
import subprocess

import pytest

from validation.report import page
from validation.report.blocks import Section
from validation.report.sections import descent
from validation.report.templates import Document

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="module")
def report(demo):
    return (demo[0] / "report.html").read_text(encoding="utf-8")


def test_the_demo_and_each_chapter_open_with_a_title_the_health_a_verdict_and_one_figure(report):
    openings = re.findall("<header.*?</header>", report, re.DOTALL)
    assert len(openings) == 4
    for opening in openings:
        parts = re.findall(r'<(h1|img|table|p class="\w+)', opening)
        assert parts == ["h1", 'p class="health', 'p class="verdict', "img"]
    assert all(name in openings[0] for name in ("demo", "Synthetic msl", "Pathfinder", "Phoenix"))


def test_every_whole_verdict_is_given(demo, report):
    verdicts = [json.loads(path.read_text())["verdict"] for path in demo[0].glob("*/summary.json")]
    text = html.unescape(report)
    assert len(verdicts) == 3
    assert all(verdict["size"] in text and verdict["trust"] in text for verdict in verdicts)


def test_the_contents_lead_to_every_section(report):
    links = re.findall('href="#(.*?)"', re.search("<nav.*?</nav>", report, re.DOTALL)[0])
    assert links == re.findall('<(?:header|section) id="(.*?)"', report)


def test_the_report_refers_to_nothing_outside_itself(report):
    targets = re.findall(r'(?:src|href)="([^"]*)"', report)
    images = [
        base64.b64decode(target.partition(",")[2]) for target in targets if target.startswith("data:image")
    ]
    assert len(images) >= 15
    assert all(image.startswith(b"\x89PNG") for image in images)
    assert all(f'id="{target[1:]}"' in report for target in targets if not target.startswith("data:"))
    assert not re.search(r"<script|@import|url\(", report)


def test_every_section_says_whether_its_data_are_synthetic(report):
    synthetic, *real = [re.findall("<h2>.*?</h2>", part, re.DOTALL) for part in report.split("<article>")[1:]]
    assert {"Synthetic data" in heading for heading in synthetic} == {True}
    assert {"Flight data" in heading for headings in real for heading in headings} == {True}


def test_a_real_flight_is_credited_and_says_what_its_record_lacks(report):
    for words in (
        "J. T. Schofield",
        "P. Withers and D. C. Catling",
        "not downloaded from the PDS",
        "It lacks the",
    ):
        assert words in report


def test_a_report_has_the_sections_that_its_record_supports(chain):
    def sections(name):
        return re.findall(r"<h2>(.*?) <", (chain[0] / name).read_text(encoding="utf-8"))

    assert sections("report.html")[1:6] == ["Atmosphere", "Deceleration", "Trajectory", "Events", "Parachute"]
    assert "Pressure ports" not in sections("report.html")
    assert "Every variable" not in sections("report.html")
    assert "Every variable" in sections("score.html")


def test_words_from_a_user_s_files_stay_text(real_case, monkeypatch):
    monkeypatch.setattr(page, "SECTIONS", [descent.events])
    words = "<b>mine</b>"
    estimate = real_case.estimate.assign_attrs(source=words, warnings=words, scenario=words)
    estimate = estimate.assign_coords(event=[*estimate["event"].values[:-1], words])
    text = page.render([dataclasses.replace(real_case, estimate=estimate)])
    assert words not in text
    assert text.count(html.escape(words)) >= 4


def browse(path, folder, action):
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --enable-logging=stderr"
    ) + " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)  # root cannot start it otherwise
    command = [BROWSER, *flags.split(), f"--user-data-dir={folder}", action, path.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_a_browser_loads_the_report_with_no_errors(demo, tmp_path):
    ran = browse(demo[0] / "report.html", tmp_path, "--dump-dom")
    assert "</footer>" in ran.stdout
    assert "CONSOLE" not in ran.stderr  # where a refused or failed load would be logged


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_a_folded_section_is_printed(tmp_path):
    section = Section("Long", ["A line."] * 300, folded=True)
    path, printed = tmp_path / "page.html", tmp_path / "page.pdf"
    path.write_text(
        text := Document(title="T", setting="", verdict=["V."], sections=[section]).html(), "utf-8"
    )
    assert "<details>" in text
    browse(path, tmp_path / "profile", f"--print-to-pdf={printed}")
    assert len(re.findall(rb"/Type /Page\b", printed.read_bytes())) > 5
