"""XML in and out: no entities are expanded, namespaces are ignored, and any text can be written."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from hybridsched.readers.files import decoded
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at


def parse(data: bytes, source: str, reading: Reading) -> Element:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    if declared and reading.encoding is None and not declared[1].lower().startswith(b"utf"):
        reading = Reading(encoding=declared[1].decode())
    try:
        root: Element = fromstring(decoded(data, source, reading).lstrip())
    except DefusedXmlException:
        raise error_at(source, "it declares XML entities, which are refused.") from None
    except ParseError as error:
        raise error_at(source, f"this is not valid XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def texts(element: Element) -> Iterator[tuple[str, str]]:
    """The tag and text of each child that holds text."""
    return (
        (child.tag, child.text.strip()) for child in element if child.text and child.text.strip()
    )
