"""XML files as element trees, without namespaces. Entities are refused, not expanded."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from hybridsched.readers.files import decode_text
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at


def parse_xml(data: bytes, source: str, reading: Reading) -> Element:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    is_settled = reading.encoding is not None or reading.found.code_page is not None
    if declared and not is_settled and not declared[1].lower().startswith(b"utf"):
        reading = Reading(encoding=declared[1].decode())
    try:
        root: Element = fromstring(decode_text(data, source, reading).lstrip())
    except DefusedXmlException:
        raise error_at(source, "it declares XML entities, which are refused.") from None
    except ParseError as error:
        raise error_at(source, f"this is not valid XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
