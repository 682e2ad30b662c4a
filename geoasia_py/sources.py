"""A fingerprint of our own source, which tells whether compiled code or a stored run is out of date. Private."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

_IMPORT = re.compile(r"\n *(?:from|import) (geoasia_py[\w.]*)(?: import (\([^)]*\)|.*))?")
_WORD = re.compile(r"\w+")


class Sources:
    """The modules under a package's folder. Each is read once, when it is first needed."""

    def __init__(self, root: Path) -> None:
        self._places: dict[str, tuple[str, str]] = {}  # each module's folder and file
        for folder, inside, files in os.walk(root):
            inside[:] = [name for name in inside if name != "__pycache__"]
            package = ".".join(["geoasia_py", *Path(folder).parts[len(root.parts) :]])
            for file in files:
                if file.endswith(".py"):
                    self._places[f"{package}.{file[:-3]}".removesuffix(".__init__")] = folder, file
        self._fingerprints: dict[tuple[str, ...], str] = {}
        self._read: dict[str, tuple[bytes, set[str]]] = {}

    def _module(self, name: str) -> tuple[bytes, set[str]]:
        """The digest of a module's text, and the modules of ours that it imports."""
        if name not in self._read:
            text = Path(*self._places[name]).read_text(encoding="utf-8")  # which evens out line ends
            named = {
                each
                for home, members in _IMPORT.findall("\n" + text)
                for each in (home, *(f"{home}.{member}" for member in _WORD.findall(members)))
            }
            self._read[name] = hashlib.sha256(text.encode()).digest(), self._places.keys() & named
        return self._read[name]

    def reached(self, modules: Iterable[str]) -> set[str]:
        """These modules, all inside those that are packages, and all that any of them imports from us."""
        starts = tuple(f"{module}." for module in modules)
        reached = fresh = {name for name in self._places if f"{name}.".startswith(starts)}
        while fresh := {name for module in fresh for name in self._module(module)[1]} - reached:
            reached = reached | fresh
        return reached

    def fingerprint(self, modules: Iterable[str]) -> str:
        """It changes with the text of any module that is reached."""
        if (key := tuple(modules)) not in self._fingerprints:
            digests = [self._module(name)[0] for name in sorted(self.reached(key))]
            self._fingerprints[key] = hashlib.sha256(b"".join(digests)).hexdigest()[:12]
        return self._fingerprints[key]


OURS = Sources(Path(__file__).parent)
