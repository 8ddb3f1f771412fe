"""The JUnit XML report that CI systems display."""

from collections.abc import Sequence
from xml.etree import ElementTree

from lvlcyc.check.tasks import Verdict
from lvlcyc.common.errors import LvlcycError, printable


def junit_xml(results: Sequence[tuple[str, Verdict | LvlcycError]]) -> bytes:
    """Return a test case for each mesh: a failure if it changed, an error if it is unreadable."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="lvlcyc check", tests=str(len(results)))
    for path, result in results:
        case = ElementTree.SubElement(suite, "testcase", classname="lvlcyc", name=printable(path))
        if isinstance(result, LvlcycError):
            ElementTree.SubElement(case, "error", message=printable(str(result)))
        elif result.changes:
            failure = ElementTree.SubElement(case, "failure", message=result.changes[0].what)
            failure.text = "\n".join(f"{c.what}: {c.baseline} -> {c.now}" for c in result.changes)
    for count, tag in (("failures", "failure"), ("errors", "error")):
        suite.set(count, str(len(suite.findall(f"testcase/{tag}"))))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
