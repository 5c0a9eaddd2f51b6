"""Draws the logo in the formats that each system wants."""

from PIL import Image
from project import ICONS, LOGO
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SIZES = (16, 24, 32, 48, 64, 128, 256)


def write_all() -> None:
    ICONS.mkdir(parents=True, exist_ok=True)
    images = [_drawn(size) for size in SIZES]
    for image in images:
        image.save(ICONS / f"{image.width}.png")
    images[-1].save(ICONS / "cgnsview.ico", sizes=[image.size for image in images], append_images=images)
    _drawn(1024).save(ICONS / "cgnsview.icns")


def _drawn(size: int) -> Image.Image:
    image = QImage(size, size, QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(LOGO)).render(painter)
    return Image.frombytes("RGBA", (size, size), bytes(image.constBits()))
