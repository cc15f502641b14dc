"""A lesson's images. They travel inside its HTML, so no address leads into its folder."""

import base64
from pathlib import Path
from urllib.parse import unquote, urlsplit

_KINDS = {".jpg": "jpeg", ".jpeg": "jpeg", ".svg": "svg+xml"} | {
    f".{kind}": kind for kind in ("png", "gif", "webp", "avif", "bmp")
}


def image_address(source: str, folder: Path, room: int) -> str:
    """The data: address of an image in or below the folder, or ValueError with the reason."""
    try:
        path = (folder / unquote(urlsplit(source).path).replace("\\", "/")).resolve()
        if not path.is_relative_to(folder.resolve()):
            raise ValueError("it is outside the lesson's folder")
        if path.suffix.lower() not in _KINDS:
            raise ValueError("only PNG, JPEG, GIF, WebP, AVIF, BMP and SVG can be")
        if not path.is_file():
            raise ValueError("there is no such file beside the lesson")
        if path.stat().st_size > room:
            raise ValueError("this step's images are too large; make them smaller")
        content = path.read_bytes()
    except (OSError, RuntimeError):  # the second is a loop of links
        raise ValueError("its file cannot be read") from None
    return f"data:image/{_KINDS[path.suffix.lower()]};base64,{base64.b64encode(content).decode()}"
