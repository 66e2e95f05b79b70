"""A design's working folder on its way from a worker to the run folder."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

MAX_FOLDER_BYTES = 100_000_000
LEFT_OUT_FILE = "files-left-out.txt"


def zipped(folder: Path) -> bytes | None:
    """The smallest files first, up to the limit. None for an empty folder."""
    files = [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]
    buffer, room, left_out = io.BytesIO(), MAX_FOLDER_BYTES, []
    with zipfile.ZipFile(buffer, "w", strict_timestamps=False) as archive:
        for size, path in sorted((path.stat().st_size, path) for path in files):
            name = path.relative_to(folder).as_posix().encode(errors="replace").decode()
            if (room := room - size) >= 0:
                archive.write(path, name)
            else:
                left_out.append(name)
        if left_out:
            heading = f"These files would have taken the folder past {MAX_FOLDER_BYTES / 1e6:g} MB:"
            archive.writestr(LEFT_OUT_FILE, "\n".join([heading, *left_out, ""]))
    return buffer.getvalue() if files else None


def unzip(content: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)


def nested(folders: Mapping[str, bytes]) -> bytes:
    """Zipped folders as one, each under its path. An empty path is the top."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as whole:
        for path, content in folders.items():
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for entry in archive.infolist():
                    data, entry.filename = archive.read(entry), f"{path}/{entry.filename}".lstrip("/")
                    whole.writestr(entry, data)
    return buffer.getvalue()
