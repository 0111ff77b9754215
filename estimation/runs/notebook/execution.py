"""Running the cells on this interpreter, and exporting them. Only this module needs the extra `notebook`."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from estimation.errors import EstimationError
from estimation.report.templating import write_bytes
from estimation.runs.notebook.cells import Cell

_CELL_SECONDS = 900
_LONGEST_SOCKET_FOLDER = 80
"""A socket's whole path may have about 100 bytes."""
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@dataclass(frozen=True)
class Executed:
    source: str
    """The `.ipynb` file."""
    body: str
    """The cells as HTML, with no script and nothing to fetch."""
    style: str
    errors: tuple[str, ...]
    differing: int
    """The values that the notebook's summary counts as differing."""


def execute(cells: Sequence[Cell], files: Mapping[str, bytes]) -> Executed:
    """In a new folder that holds `files` alone, and from which nothing can be imported.

    A cell that fails stops no other.
    """
    nodes = [_node(cell, position) for position, cell in enumerate(cells)]
    notebook = nbformat.from_dict(
        {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": _KERNEL}, "cells": nodes}
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "run")
        for path, content in files.items():
            write_bytes(folder / path, content)
        client = NotebookClient(
            notebook,
            _kernel(Path(scratch)),
            timeout=_CELL_SECONDS,
            allow_errors=True,
            record_timing=False,
            resources={"metadata": {"path": str(folder)}},
        )
        environment = os.environ | {"IPYTHONDIR": scratch}  # None of the user's start-up files.
        try:
            client.execute(cleanup_kc=True, env=environment, stderr=subprocess.DEVNULL)
        except (CellTimeoutError, RuntimeError) as error:
            cause = str(error).strip().partition("\n")[0].rstrip(".")
            raise EstimationError(f"Its kernel stopped: {cause}. Check the memory that is free.") from None
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    # By default nbconvert looks for templates, which are code, in the working directory.
    exporter = HTMLExporter(template_name="basic", exclude_anchor_links=True, extra_template_basedirs=[])
    return Executed(
        source=nbformat.writes(notebook) + "\n",
        body=exporter.from_notebook_node(notebook)[0],
        style=HtmlFormatter().get_style_defs(".highlight"),
        errors=tuple(f"{each.ename}: {each.evalue}" for each in outputs if each.output_type == "error"),
        differing=max((each.get("metadata", {}).get("differing", 0) for each in outputs), default=0),
    )


def _node(cell: Cell, position: int) -> dict[str, object]:
    node: dict[str, object] = {"id": f"cell-{position}", "source": cell.source}
    if cell.style == "markdown":
        return node | {"cell_type": "markdown", "metadata": {}}
    metadata = {"tags": ["tools"]} if cell.style == "tools" else {}
    return node | {"cell_type": "code", "metadata": metadata, "outputs": [], "execution_count": None}


def _kernel(scratch: Path) -> AsyncKernelManager:
    """This interpreter, from a registry of its own, so that no kernel of the user's can stand in for it."""
    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    command.append("--InteractiveShellApp.ignore_cwd=True")
    command.append("--InteractiveShell.xmode=Minimal")  # A traceback would hold this machine's paths.
    (scratch / "review").mkdir()
    (scratch / "review" / "kernel.json").write_text(json.dumps(_KERNEL | {"argv": command}))
    manager = AsyncKernelManager(
        kernel_name="review",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(scratch)], ensure_native_kernel=False),
        connection_file=str(scratch / "connection.json"),
    )
    if os.name == "posix" and len(os.fsencode(scratch)) < _LONGEST_SOCKET_FOLDER:  # No port is opened.
        manager.transport, manager.ip = "ipc", str(scratch / "socket")
    return manager
