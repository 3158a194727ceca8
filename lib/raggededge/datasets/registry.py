"""The provider files: which there are, where they come from, and where they are on this machine."""

import os
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from raggededge.errors import InputError

REGISTRY = Path(__file__).with_name("providers.toml")
Folder = str | os.PathLike[str] | None


@dataclass(frozen=True)
class ProviderFile:
    """A file that we may not redistribute. ``sha256`` and ``size`` are of the book's edition."""

    name: str
    provider: str
    terms: str
    sha256: str
    size: int
    pinned_url: str = ""
    provider_url: str = ""
    # Where there is no pinned copy: the name under which the provider's own download is kept.
    download_name: str = ""

    @property
    def url(self) -> str:
        return self.pinned_url or self.provider_url

    def target(self, folder: Path) -> Path:
        """Where a download belongs."""
        return folder / (self.download_name or self.name)

    def locate(self, folder: Path) -> Path | None:
        """The file in ``folder``, of whatever edition, if it is there."""
        return next((p for p in (folder / self.name, self.target(folder)) if p.is_file()), None)

    def by_hand(self, folder: Path) -> str:
        return f"download {self.url} and save it as {self.target(folder)}"


def registered(names: Iterable[str] | None = None) -> list[ProviderFile]:
    """The files with these names or under these folder names; all of them by default."""
    groups = tomllib.loads(REGISTRY.read_text(encoding="utf-8"))["source"]
    files = []
    for group in groups:
        shared = {key: value for key, value in group.items() if key != "files"}
        files += [ProviderFile(name, **shared | own) for name, own in group["files"].items()]
    if names is None:
        return files
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        found = [file for file in files if f"{file.name}/".startswith(f"{name.rstrip('/')}/")]
        if not found:
            raise InputError(f"{name!r} is no provider file; `raggededge data status` lists them")
        chosen += found
    return list(dict.fromkeys(chosen))


def data_folder(data: Folder = None) -> Path:
    """The folder of provider files: ``data``, else ``RAGGEDEDGE_DATA``, else the user's cache.

    The folder is not created.

    >>> data_folder("downloads").name
    'downloads'
    """
    if chosen := data or os.environ.get("RAGGEDEDGE_DATA"):
        return Path(chosen).expanduser()
    import pooch  # slow to import, and needed only here

    return Path(pooch.os_cache("raggededge"))


def provider_file(name: str, data: Folder = None) -> Path:
    """The path of a provider file, such as ``"alfred/GDPC1.txt"``, in the data folder.

    A name such as ``"bls/chained_cpi"`` gives that folder, once all its files are there. Any
    edition of a file is accepted, since providers keep adding to theirs. Nothing is downloaded or
    written: a missing file raises ``InputError``, which says how to get it.

    >>> provider_file("alfred/GDPC1.txt", data="nowhere")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    raggededge.errors.InputError: ... is missing: run `raggededge data fetch alfred/GDPC1.txt ...
    """
    folder = data_folder(data)
    for file in registered([name]):
        path = file.locate(folder)
        if path is None:
            option = f' --data "{folder}"' if data else ""
            raise InputError(
                f"{folder / file.name} is missing: run `raggededge data fetch {name}{option}`, "
                f"or {file.by_hand(folder)}"
            )
        if file.name == name:
            return path
    return folder / name


def missing_files(names: Iterable[str], data: Folder = None) -> list[str]:
    """Those of ``names`` for which ``provider_file`` would find no file, or not all files.

    >>> missing_files(["alfred/GDP.csv", "bls/chained_cpi"], data="nowhere")
    ['alfred/GDP.csv', 'bls/chained_cpi']
    """
    folder = data_folder(data)
    return [
        name
        for name in ([names] if isinstance(names, str) else names)
        if not all(file.locate(folder) for file in registered([name]))
    ]
