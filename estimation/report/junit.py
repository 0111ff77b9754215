"""`junit.xml`: the steps and the checks as test cases, for a build server."""

import re
from pathlib import Path
from xml.etree import ElementTree

from estimation.report import checks
from estimation.report.templating import write_bytes
from estimation.report.writers import Report
from estimation.results import CheckResult, Results

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_junit(report: Report, folder: Path) -> None:
    """JUnit has no warning. A waived or warning check is skipped: visible, yet it breaks no build."""
    results = report.results
    root = ElementTree.Element("testsuites", name=results.title)
    suite = ElementTree.SubElement(root, "testsuite", name=results.title)
    _add_steps(suite, results)
    for check in results.checks:
        _add_check(suite, results.title, check)
    for each in results.unapplied_checks:
        case = ElementTree.SubElement(suite, "testcase", classname=f"{results.title}.checks", name=each.name)
        ElementTree.SubElement(case, "skipped", message=f"Applied to nothing. {each.reason}")
    tags = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}
    counts = {name: str(len(suite.findall(path))) for name, path in tags.items()}
    suite.attrib |= counts
    del counts["skipped"]  # Jenkins's xUnit schema allows it on a suite alone.
    root.attrib |= counts
    ElementTree.indent(root)
    text = _NOT_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    write_bytes(folder / "junit.xml", f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode())


def _add_steps(suite: ElementTree.Element, results: Results) -> None:
    for name, step in results.steps.items():
        case = ElementTree.SubElement(suite, "testcase", classname=f"{results.title}.steps", name=name)
        if step.outcome != "ok":
            tag = "skipped" if step.status == "skipped" else "error"
            ElementTree.SubElement(case, tag, message=step.error or "")
    for name in results.steps_left_out:
        case = ElementTree.SubElement(suite, "testcase", classname=f"{results.title}.steps", name=name)
        ElementTree.SubElement(case, "skipped", message="This is a partial run.")


def _add_check(suite: ElementTree.Element, title: str, check: CheckResult) -> None:
    group = f"{title}.checks" + (f".{check.step}" if check.step else "")
    case = ElementTree.SubElement(suite, "testcase", classname=group, name=check.name)
    detail = f"Rule: {check.rule}. Found: {checks.sentence(check.found)} {checks.waiver_text(check)}".strip()
    if check.status != "pass":
        tag = "failure" if check.status == "fail" else "skipped"
        ElementTree.SubElement(case, tag, message=f"{checks.outcome(check)}. {detail}")
    ElementTree.SubElement(case, "system-out").text = detail
