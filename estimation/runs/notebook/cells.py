"""From a template to cells. A line `# %%` starts a cell of code, and `# %% markdown` one of Markdown.

Whatever a template prints becomes a Python literal in the one and escaped text in the other, so a recipe
cannot forget to escape, and no name can start a cell.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError, TemplateSyntaxError, Undefined
from jinja2.sandbox import SandboxedEnvironment

from estimation import catalogue
from estimation.errors import EstimationError
from estimation.resources import bundled
from estimation.runs.notebook import code

_START = re.compile(r"^# %%(?: (markdown|tools))?[ \t]*$", re.MULTILINE)
_PRINTED = re.compile("\0([0-9]+)\0")


@dataclass(frozen=True)
class Cell:
    style: str
    """`markdown`, `code`, or `tools` for code that the page shows in a small window."""
    source: str


class Recipes:
    """The templates under `notebook/`, and each kind's own. A user's folder is searched first."""

    def __init__(self, overrides: Path | None) -> None:
        self._folders = [folder / "notebook" for folder in (overrides, bundled("templates")) if folder]
        self._folders += catalogue.kind_folders().values()
        self._printed: list[object] = []
        self._environment = SandboxedEnvironment(
            loader=FileSystemLoader(self._folders),
            undefined=StrictUndefined,
            finalize=self._hold,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._environment.filters.update(series=code.series, columns=code.columns)

    def __contains__(self, kind: str) -> bool:
        return any((folder / f"{kind}.j2").is_file() for folder in self._folders)

    def cells(self, template: str, /, **values: object) -> list[Cell]:
        try:
            text = self._environment.get_template(f"{template}.j2").render(values)
        except TemplateSyntaxError as error:
            raise EstimationError(
                f"{error.filename}:{error.lineno}: {error.message} Mend the template."
            ) from None
        except TemplateError as error:
            raise EstimationError(
                f"The template notebook/{template}.j2 failed: {error.message}. Mend the template."
            ) from None
        parts = [None, *_START.split(text)]
        return [
            self._cell(style or "code", source.strip("\n"))
            for style, source in zip(parts[::2], parts[1::2], strict=True)
            if source and source.strip()
        ]

    def _hold(self, value: object) -> str:
        """A stand-in for the value, until it is known in which kind of cell it lands."""
        self._printed.append(str(value) if isinstance(value, Undefined) else value)
        return f"\0{len(self._printed) - 1}\0"

    def _cell(self, style: str, source: str) -> Cell:
        write = markdown if style == "markdown" else _python
        return Cell(style, _PRINTED.sub(lambda held: write(self._printed[int(held[1])]), source))


def markdown(value: object) -> str:
    """Punctuation as character references, since a backslash before a bracket would start a formula."""
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    text = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    return re.sub(r"[!-+\--/:-@\[-`{-~]", lambda mark: f"&#{ord(mark[0])};", text)


def _python(value: object) -> str:
    return value if isinstance(value, code.Code) else code.literal(value)
