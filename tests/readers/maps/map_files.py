"""Writes marks, each a name, an east and a north, in every map and workbook format."""

import json
import struct
import warnings
import zipfile
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text
from pyogrio import raw
from pyproj import CRS


def write_layer(path, marks, crs, field="Mark", **options):
    """A Shapefile, or one more layer of a GeoPackage."""
    points = np.array([struct.pack("<BIdd", 1, 1, x, y) for _, x, y in marks], dtype=object)
    names = np.array([name for name, _, _ in marks], dtype=object)
    with warnings.catch_warnings(action="ignore"):  # pyogrio warns of a layer without a CRS.
        raw.write(path, points, [names], [field], geometry_type="Point", crs=crs, **options)
    return path


def zip_files(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"export/{file.name}")
    return path


def write_zipped_shapefile(path, marks, crs):
    write_layer(path.with_name("zipped.shp"), marks, crs)
    return zip_files(path, sorted(path.parent.glob("zipped.*")))


def write_esri_json(path, marks, crs):
    features = [{"attributes": {"NAME": n}, "geometry": {"x": x, "y": y}} for n, x, y in marks]
    reference = {"wkid": int(crs.partition(":")[2])}
    path.write_text(json.dumps({"spatialReference": reference, "features": features}))
    return path


def write_landxml(path, marks, crs):
    root = ElementTree.Element("LandXML", xmlns="http://www.landxml.org/schema/LandXML-1.2")
    unit = "USSurveyFoot" if "US survey" in CRS(crs).axis_info[0].unit_name else "meter"
    units = ElementTree.SubElement(root, "Units")
    ElementTree.SubElement(units, "Metric" if unit == "meter" else "Imperial", linearUnit=unit)
    ElementTree.SubElement(root, "CoordinateSystem", epsgCode=crs.partition(":")[2])
    group = ElementTree.SubElement(root, "CgPoints")
    for name, x, y in marks:
        ElementTree.SubElement(group, "CgPoint", name=name, desc="pin").text = f"{y} {x} 12.5"
    ElementTree.ElementTree(root).write(path, encoding="utf-8")
    return path


def write_dxf_blocks(path, marks, crs=None, version="R2018", **options):
    drawing = ezdxf.new(version, units=0)
    drawing.blocks.new("MARK").add_circle((0, 0), 1)
    for name, x, y in marks:
        block = drawing.modelspace().add_blockref("MARK", (x, y))
        block.add_attrib("ELEV", "12.50", (x + 1, y - 1))
        block.add_attrib("PT#", name, (x + 1, y + 1))
    drawing.saveas(path, **options)
    return path


def write_dxf_texts(path, marks, crs=None, units=0):
    drawing = ezdxf.new(units=units)
    for name, x, y in marks:
        drawing.modelspace().add_point((x, y, 12.5))
        drawing.modelspace().add_text(name).set_placement((x + 1e-5, y + 1e-5))
    drawing.saveas(path)
    return path


# In the rows of a workbook, a pair is a number and the zeros that it is shown with.
def write_xlsx(path, sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, row in enumerate(rows, 1):
            sheet.row_dimensions[r].hidden = r in hidden
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, value[0] if isinstance(value, tuple) else value)
                if isinstance(value, tuple):
                    cell.number_format = value[1]
    book.save(path)
    return path


def write_xls(path, sheets, hidden=()):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            sheet.row(r).hidden = r + 1 in hidden
            for c, value in enumerate(row):
                value, zeros = value if isinstance(value, tuple) else (value, "General")
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=zeros))
    book.save(path)
    return path


def write_ods(path, sheets, hidden=()):
    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for r, row in enumerate(rows, 1):
            line = table.TableRow(visibility="filter" if r in hidden else "visible")
            for value in row or [None]:
                line.addElement(_ods_cell(value))
            sheet.addElement(line)
    book.save(path)
    return path


def _ods_cell(value):
    if value is None:
        return table.TableCell()
    value, zeros = value if isinstance(value, tuple) else (value, "")
    kind = (
        {"valuetype": "string"}
        if isinstance(value, str)
        else {"valuetype": "float", "value": value}
    )
    cell = table.TableCell(**kind)
    cell.addElement(text.P(text=str(value).zfill(len(zeros))))
    return cell


WORKBOOK_WRITERS = {".xlsx": write_xlsx, ".xls": write_xls, ".ods": write_ods}


def write_workbook(path, marks, crs):
    header = ["Mark", *(["Lon", "Lat"] if CRS(crs).is_geographic else ["Easting", "Northing"])]
    return WORKBOOK_WRITERS[path.suffix](path, {"Marks": [header, *marks]})


# Each file's name and writer. Those of the second kind do not record their CRS.
WITH_CRS = {
    "marks.shp": write_layer,
    "marks.zip": write_zipped_shapefile,
    "marks.gpkg": write_layer,
    "marks.json": write_esri_json,
    "marks.xml": write_landxml,
}
WITHOUT_CRS = {
    "blocks.dxf": write_dxf_blocks,
    "texts.dxf": write_dxf_texts,
    "marks.xls": write_workbook,
    "marks.ods": write_workbook,
}
