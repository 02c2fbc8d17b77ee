"""Where the files that ship with the service are."""

from pathlib import Path

_PACKAGE_DIR = Path(__file__).resolve().parent
CONSOLE_DIR = _PACKAGE_DIR / "console"


def example_files() -> dict[str, Path]:
    """The example job requests by name. A wheel has them inside the package, and a checkout beside it."""
    inside = _PACKAGE_DIR / "examples"
    directory = inside if inside.is_dir() else _PACKAGE_DIR.parent / "examples"
    return {path.stem: path for path in sorted(directory.glob("*.json"))}
