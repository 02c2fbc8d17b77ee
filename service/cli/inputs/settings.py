"""The settings as flags."""

import argparse
from dataclasses import fields
from typing import Any

from gridsolve.service.settings import Settings, flag_of

_PLACEHOLDERS = {int: "N", float: "SECONDS"}


def add_setting_flags(parser: argparse.ArgumentParser, *, worker_only: bool = False) -> None:
    parser.epilog = "Each setting is also a variable: --redis-url is GRIDSOLVE_REDIS_URL."
    for setting in fields(Settings):
        if not setting.metadata or (worker_only and not setting.metadata["worker"]):
            continue
        options: dict[str, Any] = {"help": setting.metadata["doc"]}
        if setting.type is bool:
            options |= {"action": "store_const", "const": "true"}
        elif isinstance(setting.default, tuple):
            options["metavar"] = "A,B"
        else:
            options["metavar"] = _PLACEHOLDERS.get(type(setting.default), setting.name.rpartition("_")[2].upper())
            options["help"] += f" (default: {setting.default})" if setting.default else ""
        parser.add_argument(flag_of(setting.name), **options)
