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
        expect(self.page.locator("#run")).to_be_enabled()

    def open_job(self, job_id):
        self.page.evaluate("hash => location.hash = hash", f"job={job_id}")
        self.page.wait_for_selector(f"#jobs [aria-current][href='#job={job_id}']")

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
        return self.ended_job()

    def ended_job(self):
        self.page.wait_for_selector("#curl, [role=alert]")
        return self.page.url.partition("#job=")[2].partition("&")[0]

    def find(self, text):
        self.page.fill("#find", text)
        self.page.keyboard.press("Enter")

    def charts(self):
        """By title, once all are drawn: plotly's `data` and `layout`, and the `text` that shows."""
        expect(self.page.locator(".chart[aria-busy=true]")).to_have_count(0)
        script = "all => all.map(one => [one.ariaLabel, {data: one.data, layout: one.layout, text: one.textContent}])"
        return dict(self.page.locator(".chart").evaluate_all(script))

    def pixel(self, dx, dy):
        """Red, green, blue and opacity, counted from the middle of the diagram."""
        script = """async (canvas, [dx, dy]) => {
            for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
            const [x, y] = [canvas.width / 2 + dx, canvas.height / 2 + dy];
            return [...canvas.getContext("2d").getImageData(x, y, 1, 1).data];
        }"""
        return self.page.locator("canvas").evaluate(script, [dx, dy])

    def painted_words(self):
        """What the diagram writes when it is next drawn."""
        script = """async (canvas) => {
            const [context, words] = [canvas.getContext("2d"), []];
            context.fillText = (text) => words.push(text);
            canvas.dispatchEvent(new KeyboardEvent("keydown", { key: "0", bubbles: true }));
            for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
            delete context.fillText;
            return words;
        }"""
        return self.page.locator("canvas").evaluate(script)

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path().read_bytes()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()

    def column(self, field):
        number = self.page.locator(f".tables th[title={field}]").first.evaluate("heading => heading.cellIndex + 1")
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


@pytest.fixture(scope="module")
def tab(browser):
    """One for a whole file, as loading the chart library takes longer than most tests."""
    with browser.new_context(viewport={"width": 1440, "height": 1100}) as context:
        page, errors = context.new_page(), []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", lambda line: errors.append(line.text) if "Content Security" in line.text else None)
        yield page, errors


@pytest.fixture
def console(tab, service):
    """Any script error, or anything that the content security policy blocks, fails the test."""
    page, errors = tab
    errors.clear()
    opened = Console(page)
    if not page.url.startswith(f"{service.url}/"):
        opened.visit(service.url)
    opened.pick("load_flow")
    yield opened
    assert errors == []
