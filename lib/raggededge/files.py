"""Writing a file so that a reader finds all of it or none of it."""

import uuid
from pathlib import Path

__all__ = ["write_atomically"]


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Write ``content`` to ``path``, making its folder. A failure leaves the old file as it was.

    Text is written as UTF-8 with its line ends unchanged, so the bytes are the same everywhere.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Beside the target, because a rename is atomic only within one file system.
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        draft.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)
