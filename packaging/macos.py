"""Defines the macOS application bundle's properties, and builds its disk image."""

import platform
import shutil
from pathlib import Path

from project import BUILD, DIST, FROZEN, IDENTIFIER, NOTICES, VERSION, run

APPLICATION = FROZEN.with_suffix(".app")
# They go in with the rest, as adding a file later would break the bundle's signature.
NOTICE_FILES = [(NOTICES.name, str(NOTICES), "DATA")]

_TYPE = f"{IDENTIFIER}.cgns"
PROPERTIES = {
    "CFBundleVersion": VERSION,
    "LSApplicationCategoryType": "public.app-category.graphics-design",
    # What Qt's frameworks are built for, although the name of their wheel says 14.0.
    "LSMinimumSystemVersion": "14.4",
    "NSHighResolutionCapable": True,
    "NSPrincipalClass": "NSApplication",
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": "CGNS file",
            "CFBundleTypeRole": "Editor",
            "CFBundleTypeIconFile": "cgnsview.icns",
            "LSHandlerRank": "Default",
            "LSItemContentTypes": [_TYPE],
        }
    ],
    "UTImportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _TYPE,
            "UTTypeDescription": "CGNS file",
            "UTTypeConformsTo": ["public.data"],
            "UTTypeTagSpecification": {"public.filename-extension": ["cgns"]},
        }
    ],
}


def finish() -> None:
    run("codesign", "--verify", "--deep", "--strict", APPLICATION)


def pack() -> list[Path]:
    stage = BUILD / "dmg"
    shutil.rmtree(stage, ignore_errors=True)
    run("ditto", APPLICATION, stage / APPLICATION.name)
    shutil.copy(NOTICES, stage)
    (stage / "Applications").symlink_to("/Applications")
    image = DIST / f"cgnsview-{VERSION}-macos-{platform.machine()}.dmg"
    run("hdiutil", "create", "-ov", "-format", "ULMO", "-volname", "cgnsview", "-srcfolder", stage, image)
    return [image]
