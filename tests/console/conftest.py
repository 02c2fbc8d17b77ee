import json
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

# Chromium would otherwise call home.
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 60_000


class Console:
    """The page as a user works it."""

    def __init__(self, page):
        self.page = page

    def visit(self, url):
        self.page.goto(url)
        expect(self.page.locator("#run")).to_be_enabled()

    def pick(self, example):
        self.page.select_option("#network", f"example/{example}")

    def upload(self, content):
        """A path, a document, or a file's bytes."""
        if not isinstance(content, Path):
            data = content if isinstance(content, bytes) else json.dumps(content).encode()
            content = {"name": "grid.json", "mimeType": "application/json", "buffer": data}
        self.page.set_input_files("#file", content)
        self.page.wait_for_selector(".preview, [role=alert]")

    def run(self):
        """The job's id, once it has ended or was refused."""
        self.page.click("#run")
        self.page.wait_for_selector("#curl, [role=alert]")
        return self.page.url.partition("#job=")[2]

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()

    def column(self, number):
        return self.page.locator(f".tables td:nth-child({number})").all_inner_texts()

    def text(self, selector):
        return self.page.inner_text(selector)


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("the console's tests need chromium on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def console(browser, service):
    """Any script error, or anything that the content security policy blocks, fails the test."""
    with browser.new_context(viewport={"width": 1440, "height": 1100}) as context:
        page, errors = context.new_page(), []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", lambda line: errors.append(line.text) if "Content Security" in line.text else None)
        opened = Console(page)
        opened.visit(service.url)
        yield opened
    assert errors == []
