"""Download a provider file whole and checked, or not at all."""

import tempfile
import zipfile
import zlib
from pathlib import Path

import pooch
import requests

from raggededge.datasets.registry import ProviderFile
from raggededge.errors import InputError

TIMEOUT = 30.0  # seconds of silence from the server


def is_book_edition(file: ProviderFile, path: Path) -> bool:
    """Whether ``path`` holds the very bytes that the book's results come from."""
    try:
        return path.stat().st_size == file.size and pooch.file_hash(str(path)) == file.sha256
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def download(file: ProviderFile, folder: Path, progress: bool = False) -> Path:
    """Fetch ``file`` into ``folder``. A file that is already there is never replaced."""
    target = file.target(folder)
    fetch = pooch.HTTPDownloader(progressbar=progress, timeout=TIMEOUT, chunk_size=65536)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Beside the target, so that the last step is a rename within one file system.
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".download-") as scratch:
            partial = Path(scratch, target.name)
            fetch(file.url, str(partial), None)
            cause = _fault(file, partial)
            if not cause:
                if not target.exists():
                    partial.rename(target)
                return target
    except requests.HTTPError as error:
        cause = f"the server answered {error.response.status_code}"  # type: ignore[union-attr]
    except requests.Timeout:
        cause = f"the server was silent for {TIMEOUT:g} seconds"
    except requests.RequestException:
        cause = "the connection failed or broke off"
    except OSError as error:
        cause = f"cannot write to {target.parent} ({error.strerror})"
    raise InputError(f"{file.name}: {cause}; to place it by hand, {file.by_hand(folder)}")


def _fault(file: ProviderFile, path: Path) -> str:
    if file.pinned_url:
        return "" if is_book_edition(file, path) else "the download has the wrong checksum"
    # A provider's own archive has no known checksum, but each of its members carries one.
    try:
        with zipfile.ZipFile(path) as archive:
            intact = bool(archive.namelist()) and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        intact = False
    return "" if intact else "the download is not an intact zip"
