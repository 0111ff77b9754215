"""What made a run: this package, Python and the libraries."""

import hashlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path

from estimation.resources import bundled
from estimation.results import Record

PACKAGE = "estimation-workbench"


class Software(Record):
    estimation: str
    source: str
    """A SHA-256 of this package's code and templates, which tells apart two builds of one version."""
    python: str
    platform: str
    libraries: dict[str, str]

    def changes(self, other: "Software") -> list[tuple[str, str, str]]:
        """Each piece that is not the same in `other`: its name, its version here and its version there."""
        here, there = self._versions(), other._versions()
        if self.estimation == other.estimation and self.source != other.source:
            here["estimation"] += f" (source {self.source[:8]})"
            there["estimation"] += f" (source {other.source[:8]})"
        pairs = ((name, here.get(name, "absent"), there.get(name, "absent")) for name in here | there)
        return [(name, ours, theirs) for name, ours, theirs in pairs if ours != theirs]

    def is_same_release(self, other: "Software") -> bool:
        return (self.estimation, self.source) == (other.estimation, other.source)

    def _versions(self) -> dict[str, str]:
        own = {"estimation": self.estimation, "Python": self.python, "platform": self.platform}
        return own | self.libraries


@cache
def installed_software() -> Software:
    return Software(
        estimation=metadata.version(PACKAGE),
        source=_source_digest(),
        python=platform.python_version(),
        platform=f"{platform.system()} {platform.machine()}",
        libraries=_libraries(),
    )


def _libraries() -> dict[str, str]:
    """The installed versions of the declared dependencies, apart from the tools for development."""
    versions = {}
    for requirement in metadata.requires(PACKAGE) or []:
        if not re.search(r"extra == .dev.", requirement):
            name = re.split(r"[^\w.-]", requirement)[0]
            try:
                versions[name] = metadata.version(name)
            except metadata.PackageNotFoundError:
                continue
    return dict(sorted(versions.items()))


def _source_digest() -> str:
    digest = hashlib.sha256()
    package = Path(__file__).parent.parent
    for root, pattern in ((package, "**/*.py"), (package, "kinds/**/*.j2"), (bundled("templates"), "**/*.*")):
        for name in sorted(path.relative_to(root).as_posix() for path in root.glob(pattern)):
            digest.update(name.encode() + b"\0" + (root / name).read_bytes() + b"\0")
    return digest.hexdigest()
