"""Prints the licence texts of the crates that are linked into verify, for its archive."""

import json
import subprocess
from pathlib import Path

LICENCE_FILES = ("LICENSE*", "COPYING*", "c_src/*/*/LICENSE")


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], text=True)


def main() -> None:
    tree = cargo("tree", "-p", "verify", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version", "1"))
    print("verify is linked with the following software.")
    for package in metadata["packages"]:
        if package["source"] and (package["name"], f"v{package['version']}") in linked:
            folder = Path(package["manifest_path"]).parent
            files = sorted(file for pattern in LICENCE_FILES for file in folder.glob(pattern))
            print(f"\n==== {package['name']} {package['version']} ({package['license']})")
            # Of several licences that a crate offers, the MIT licence is the one taken.
            chosen = [file for file in files if "MIT" in file.name] or files
            for text in dict.fromkeys(file.read_text().strip() for file in chosen):
                print(f"\n{text}")


if __name__ == "__main__":
    main()
