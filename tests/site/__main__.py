"""Check a built book in Chromium: python -m tests.site _build/html"""

import argparse
import shutil
import sys
from pathlib import Path

from tests.site.browser import site_faults, site_pages
from tests.site.faulty import misjudged


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.site", description=__doc__)
    parser.add_argument("folder", type=Path, help="the book's HTML")
    folder = parser.parse_args().folder
    if not (folder / "search.html").is_file():
        parser.error(f"{folder} is not a built book")
    if not shutil.which("chromium"):
        parser.error("chromium is not on PATH")
    if wrong := misjudged():
        sys.exit("\n".join(["The check itself misjudges a site with known faults:", *wrong]))
    faults = site_faults(folder, "MIDAS")
    print(*faults, f"{len(site_pages(folder))} pages, {len(faults)} faults", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
