#!/usr/bin/env python3
"""Packs the add-on as one zip, which is an add-on to Blender 3.4 and an extension to 4.2."""
import argparse
import subprocess
import zipfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parent / "cavea"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cavea", type=Path, required=True, help="lists the library's materials")
    parser.add_argument("--version", required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--depfile", type=Path, required=True)
    parser.add_argument("--finds-build", action="store_true",
                        help="the add-on looks for the programs beside this cavea first")
    options = parser.parse_args()
    cavea = options.cavea.resolve()

    sources = sorted([*SOURCE.rglob("*.py"), SOURCE / "blender_manifest.toml"])
    texts = {str(path.relative_to(SOURCE)): path.read_text("utf-8") for path in sources}
    for name, blank, filled in (
            ("__init__.py", "(0, 0, 0)", f"({options.version.replace('.', ', ')})"),
            ("blender_manifest.toml", '"0.0.0"', f'"{options.version}"')):
        texts[name] = texts[name].replace(blank, filled)
    texts["materials.json"] = subprocess.check_output([cavea, "materials", "--json"], text=True)
    texts["LICENSE"] = (SOURCE.parents[2] / "LICENSE").read_text("utf-8")
    if options.finds_build:
        texts["build_folder.txt"] = str(cavea.parent)

    with zipfile.ZipFile(options.output, "w") as archive:
        for name, text in texts.items():
            # With no date, so that the same source gives the same bytes.
            entry = zipfile.ZipInfo(f"cavea/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    needs = [str(path).replace(" ", "\\ ") for path in [*sources, *{p.parent for p in sources}]]
    options.depfile.write_text(f"{options.output}: {' '.join(sorted(needs))}\n")


if __name__ == "__main__":
    main()
