"""Writes the plugin's zip.  Usage: qgis_zip.py LIBRARY VERSION OUTPUT"""

import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLUGIN = "terrainguard_qgis"


def main(library: str, version: str, output: str) -> None:
    Path(output).parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for source, folder in [(PLUGIN, PLUGIN), ("terrainguard", f"{PLUGIN}/terrainguard")]:
            for path in sorted((ROOT / "python" / source).glob("*.*")):
                if path.name == "metadata.txt":
                    archive.writestr(f"{folder}/{path.name}", path.read_text().replace("@VERSION@", version))
                elif path.is_file():
                    archive.write(path, f"{folder}/{path.name}")
        archive.write(library, f"{PLUGIN}/terrainguard/{Path(library).name}")
        archive.write(ROOT / "LICENSE", f"{PLUGIN}/LICENSE")
    print(f"Wrote {output}")


if __name__ == "__main__":
    main(*sys.argv[1:])
