"""The little that the example scripts need to talk to gridsolve, retries included."""

import json
import os
import sys
import time
import urllib.error
import urllib.request
import uuid
from typing import Any

URL = os.environ.get("GRIDSOLVE_URL", "http://127.0.0.1:8080")
TRIES = 30


def fetch(method: str, path: str, body: Any = None) -> bytes:
    """The answer's bytes. Exits with the reason if the request is refused, or the service stays away."""
    # The same key on every try, so that a job whose answer was lost is not made twice.
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    if key := os.environ.get("GRIDSOLVE_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    for _ in range(TRIES):
        try:
            with urllib.request.urlopen(
                urllib.request.Request(URL + path, data, headers, method=method), timeout=90
            ) as answer:
                return answer.read()
        except urllib.error.HTTPError as refusal:
            reason = refusal.read().decode()
            if refusal.code not in (429, 503):
                break
        except OSError as error:
            reason = str(error)
        time.sleep(1)
    sys.exit(f"{method} {URL}{path}: {reason}")


def call(method: str, path: str, body: Any = None) -> Any:
    return json.loads(fetch(method, path, body) or "null")
