"""The points, blocks and texts in a DXF drawing's model space, through ezdxf."""

import io
import logging
import re
from typing import Any, NamedTuple

from hybridsched.readers.files import decode_text
from hybridsched.readers.maps.map_features import Position, field_text
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import InputError, error_at

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # Its remarks are not for users.


class Symbol(NamedTuple):
    """A POINT, or an INSERT of a block."""

    layer: str
    block: str  # Empty for a POINT.
    attributes: dict[str, str]
    position: Position


class Label(NamedTuple):
    """A TEXT, or the first line of an MTEXT."""

    layer: str
    text: str
    position: Position
    height: float  # Of its letters.


class Drawing(NamedTuple):
    symbols: list[Symbol]
    labels: list[Label]
    unit: int  # The value of $INSUNITS.
    hidden_layers: set[str]  # Those that are off or frozen.
    has_cogo_points: bool  # Civil 3D keeps its points as objects that only it can open.


def load_drawing(data: bytes, source: str, reading: Reading) -> Drawing:
    try:
        document = _document(data, source, reading)
        space = document.modelspace()
        drawing = Drawing(
            # Dimensions leave their own points on the layer Defpoints.
            [_symbol(e) for e in space.query("POINT INSERT") if e.dxf.layer.lower() != "defpoints"],
            [label for label in map(_label, space.query("TEXT MTEXT")) if label.text],
            document.units if b"$INSUNITS" in data else 0,
            {layer.dxf.name for layer in document.layers if layer.is_off() or layer.is_frozen()},
            any(entity.dxftype() == "AECC_COGO_POINT" for entity in space),
        )
    except InputError:
        raise
    except Exception as error:  # ezdxf has no one error for a malformed file.
        line = re.search(r"line:? (\d+)", str(error))
        cause = f"this drawing is damaged or cut off ({type(error).__name__})."
        place = f"{source}, line {line[1]}" if line else source
        raise error_at(place, f"{cause} Save it again as DXF.") from None
    positions = [symbol.position for symbol in drawing.symbols]
    if not all(
        abs(axis) < 1e15 for p in positions + [t.position for t in drawing.labels] for axis in p
    ):
        raise error_at(source, "a coordinate is out of range. Save the drawing again as DXF.")
    return drawing


def _document(data: bytes, source: str, reading: Reading) -> Any:
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader
    from ezdxf.tools.codepage import toencoding

    if data.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(data))
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
    text = decode_text(data, source, reading, toencoding(page[1].decode()) if page else None)
    return Document.read(io.StringIO(text.strip() + "\n", newline=None))


def _symbol(entity: Any) -> Symbol:
    if not entity.dxf.hasattr("insert" if entity.dxftype() == "INSERT" else "location"):
        raise ValueError("no position")  # ezdxf would put it at the origin.
    if entity.dxftype() == "POINT":
        return Symbol(_text(entity.dxf.layer), "", {}, _plan_position(entity.dxf.location))
    attributes = {_text(a.dxf.tag): _text(a.dxf.text) for a in entity.attribs}
    # A mirrored block has its position in an object coordinate system (OCS) of its own.
    position = _plan_position(entity.ocs().to_wcs(entity.dxf.insert))
    return Symbol(_text(entity.dxf.layer), _text(entity.dxf.name), attributes, position)


def _label(entity: Any) -> Label:
    if entity.dxftype() == "MTEXT":
        position, height = entity.dxf.insert, entity.dxf.char_height
    else:
        position, height = entity.ocs().to_wcs(entity.get_placement()[1]), entity.dxf.height
    first_line = entity.plain_text().strip().partition("\n")[0]
    return Label(_text(entity.dxf.layer), _text(first_line), _plan_position(position), height)


def _plan_position(vector: Any) -> Position:
    return vector.x, vector.y


def _text(text: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return field_text("", decode_dxf_unicode(text))
