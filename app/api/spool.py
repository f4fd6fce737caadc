"""An upload, kept in a temporary file while it is read."""

import asyncio
import fcntl
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from ..errors.problem import ServiceUnavailable

_PREFIX = "coverprobe-upload-"


@asynccontextmanager
async def spooled(body: AsyncIterator[bytes]) -> AsyncIterator[Path]:
    await asyncio.to_thread(_remove_orphans)
    try:
        with tempfile.NamedTemporaryFile(prefix=_PREFIX) as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            async for chunk in body:
                await asyncio.to_thread(file.write, chunk)
            file.flush()
            yield Path(file.name)
    except OSError as error:
        raise ServiceUnavailable(
            f"The service cannot keep the upload: {error.strerror}. Make room in its temporary "
            "folder, or choose another with TMPDIR."
        ) from error


def _remove_orphans() -> None:
    """Remove what killed services left. A live one locks its file before it writes to it."""
    for path in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if path.stat().st_size:
                with path.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    path.unlink()
