"""A lesson's images. They are embedded in its HTML, so no address leads into its folder."""

import base64
from pathlib import Path
from urllib.parse import unquote, urlsplit

_KINDS = {".jpg": "jpeg", ".jpeg": "jpeg", ".svg": "svg+xml"} | {
    f".{kind}": kind for kind in ("png", "gif", "webp", "avif", "bmp")
}


def find_image(source: str, folder: Path) -> Path:
    """The file of an image in or below the folder. Raises ValueError or OSError."""
    try:
        path = (folder / unquote(urlsplit(source).path).replace("\\", "/")).resolve()
    except RuntimeError:
        raise ValueError("its symbolic links form a loop") from None
    if not path.is_relative_to(folder.resolve()):
        raise ValueError("it is outside the lesson's folder")
    if path.suffix.lower() not in _KINDS:
        raise ValueError("only PNG, JPEG, GIF, WebP, AVIF, BMP and SVG can be")
    if not path.is_file():
        raise ValueError("there is no such file beside the lesson")
    return path


def data_address(path: Path) -> str:
    encoded = base64.b64encode(path.read_bytes()).decode()
    return f"data:image/{_KINDS[path.suffix.lower()]};base64,{encoded}"
