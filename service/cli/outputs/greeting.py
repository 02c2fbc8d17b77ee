"""What `gridsolve serve` prints for a person, beside its log."""

import json
import time
import urllib.request
from typing import Any

from gridsolve.service.bundled import example_files
from gridsolve.service.settings import Settings

_DEMO = "load_flow"
_USUAL_START_S = 10
# The service is on this machine, whatever proxy the environment names.
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def greet(url: str, settings: Settings, demo: bool) -> None:
    _say(f"gridsolve is listening on {url}")
    _wait_until_ready(url, explain_delay=settings.workers > 0)
    if demo:
        _show_demo(url, settings)
    _say(f"Ready. The console is at {url}/ and the API's manual at {url}/docs. Ctrl-C stops it.")


def _say(text: str) -> None:
    # In one write: unbuffered, `print` sends the line's end apart, and a line of the log could come between.
    print(f"{text}\n", end="", flush=True)


def _wait_until_ready(url: str, explain_delay: bool) -> None:
    started_at = time.monotonic()
    while True:
        try:
            _OPENER.open(f"{url}/readyz").close()
            return
        except OSError:
            time.sleep(0.2)
        if explain_delay and time.monotonic() - started_at > _USUAL_START_S:
            _say("Not ready yet. The first start compiles the solver, which can take half a minute.")
            explain_delay = False


def _show_demo(url: str, settings: Settings) -> None:
    headers = {"Authorization": f"Bearer {settings.api_keys[0]}"} if settings.api_keys else {}
    request = urllib.request.Request(f"{url}/v1/jobs?wait=60", example_files()[_DEMO].read_bytes(), headers)
    try:
        with _OPENER.open(request) as answer:
            _say(_voltages(json.load(answer)))
    except OSError as error:
        _say(f"The example was not solved: {error}")
    key = ' -H "Authorization: Bearer $KEY"' if settings.api_keys else ""
    _say(f"Try it:\n  curl -s {url}/examples/{_DEMO} | curl -s{key} '{url}/v1/jobs?wait=10' --data-binary @-\n")


def _voltages(job: dict[str, Any]) -> str:
    if job["status"] != "succeeded":
        return f"The example's job {job['id']} is {job['status']}."
    summary = job["result"]["summary"]
    buses = job["result"]["buses"]
    width = max(len("bus"), *(len(bus["id"]) for bus in buses))
    return "\n".join(
        [
            f"\nAn example's load flow: {summary['iterations']} iterations, {summary['p_loss_mw']:.3f} MW of losses.\n",
            f"  {'bus':{width}} {'vm_kv':>9} {'vm_pu':>8} {'va_deg':>8}",
            *(f"  {bus['id']:{width}} {bus['vm_kv']:9.3f} {bus['vm_pu']:8.4f} {bus['va_deg']:8.2f}" for bus in buses),
            "",
        ]
    )
