"""The Jinja environments. A user's folder of templates is searched before ours."""

from pathlib import Path

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from estimation.errors import EstimationError
from estimation.report.latex_text import escape
from estimation.resources import bundled


class _Latex(str):
    """Text that is LaTeX already."""


class Templates:
    """Whatever a template prints is escaped for its format, unless it is marked `safe`."""

    def __init__(self, overrides: Path | None) -> None:
        self.overrides = overrides
        loader = FileSystemLoader([folder for folder in (overrides, bundled("templates")) if folder])
        self._html = SandboxedEnvironment(loader=loader, autoescape=True, undefined=StrictUndefined)
        self._latex = SandboxedEnvironment(
            loader=loader,
            undefined=StrictUndefined,
            block_start_string="((*",
            block_end_string="*))",
            variable_start_string="(((",
            variable_end_string=")))",
            comment_start_string="((=",
            comment_end_string="=))",
            finalize=lambda value: value if isinstance(value, _Latex) else escape(value),
        )
        self._latex.filters["safe"] = _Latex
        for environment in (self._html, self._latex):
            environment.trim_blocks = environment.lstrip_blocks = environment.keep_trailing_newline = True

    def fill(self, template: str, /, **values: object) -> str:
        environment = self._latex if ".tex" in template else self._html
        try:
            return environment.get_template(template).render(values)
        except TemplateSyntaxError as error:
            raise EstimationError(
                f"{error.filename}:{error.lineno}: {error.message} Mend the template."
            ) from None
        except TemplateError as error:
            raise EstimationError(
                f"The template {template} failed: {error.message}. Mend the template."
            ) from None


def write_text(path: Path, text: str) -> None:
    """UTF-8 with the same line ends on every system."""
    write_bytes(path, text.encode(errors="replace"))


def write_bytes(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
