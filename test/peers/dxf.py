"""Compares drawings with their transformed copies, reading both with ezdxf and transforming with PROJ.

dxf.py compare JSON GRIDS   takes [{old, new, source, target}] and prints a result for each
dxf.py draw FOLDER          writes drawings in Gauss-Krueger zone 3 that hold what the public ones lack
"""
import json
import logging
import math
import sys

import ezdxf
import pyproj
from ezdxf import recover
from ezdxf.math import Vec2, Vec3, ellipse_param_span, arc_angle_span_deg
from ezdxf.render import mleader

logging.disable(logging.CRITICAL)
SHARES = [0, 0.25, 0.5, 0.75, 1]


def load(path):
    try:
        return ezdxf.readfile(path)
    except ezdxf.DXFError:
        return recover.readfile(path)[0]


def resolved(entities):
    """The entities with blocks, dimensions and polylines taken apart."""
    for entity in entities:
        kind = entity.dxftype()
        if kind == "INSERT":
            for one in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from one.attribs
                yield from resolved(one.virtual_entities())
        elif kind.endswith("DIMENSION"):
            yield entity
            if entity.get_geometry_block() is not None:
                parts = entity.virtual_entities()
                yield from resolved(part for part in parts if entity.dimtype != 6 or part.dxftype() != "POINT")
        elif kind == "MULTILEADER":
            yield from resolved(entity.virtual_entities())
            yield from resolved(mleader.virtual_entities(entity, proxy_graphic=True))
        elif kind in ("LWPOLYLINE", "MLINE") or (kind == "POLYLINE" and entity.is_2d_polyline):
            yield from resolved(entity.virtual_entities())
        else:
            yield entity


def along(centre, radius, start, sweep):
    return [Vec3(centre) + Vec3.from_deg_angle(start + share * sweep, radius) for share in SHARES]


def hatch_points(hatch):
    for path in hatch.paths:
        if hasattr(path, "vertices"):
            yield from (Vec2(vertex[:2]) for vertex in path.vertices)
            continue
        for edge in path.edges:
            name = type(edge).__name__
            if name == "LineEdge":
                yield from (edge.start, edge.end)
            elif name == "SplineEdge":
                yield from edge.control_points
            elif name == "EllipseEdge":
                yield from edge.construction_tool().vertices([edge.start_param, edge.end_param])
            elif (sweep := arc_angle_span_deg(edge.start_angle, edge.end_angle)) < 360:
                yield from along(edge.center, edge.radius, edge.start_angle, sweep)
            else:
                yield edge.center


def points(entity):
    """World points that tell an entity's position, size and direction."""
    kind, dxf = entity.dxftype(), entity.dxf
    world = lambda local: list(entity.ocs().points_to_wcs(local))
    if kind == "LINE":
        return [dxf.start, dxf.end]
    if kind == "POINT":
        return [dxf.location]
    if kind == "POLYLINE":
        return [vertex.dxf.location for vertex in entity.vertices if not vertex.is_face_record]
    if kind in ("3DFACE", "SOLID", "TRACE"):
        return entity.wcs_vertices()
    if kind == "ARC" and arc_angle_span_deg(dxf.start_angle, dxf.end_angle) < 360:
        return world(along(dxf.center, dxf.radius, dxf.start_angle, arc_angle_span_deg(dxf.start_angle, dxf.end_angle)))
    if kind in ("CIRCLE", "ARC"):
        return world([dxf.center])
    if kind == "ELLIPSE":
        sweep = ellipse_param_span(dxf.start_param, dxf.end_param)
        return list(entity.vertices([dxf.start_param + share * sweep for share in SHARES]))
    if kind in ("SPLINE", "HELIX"):
        return [*map(Vec3, entity.control_points), *map(Vec3, entity.fit_points)]
    if kind in ("TEXT", "ATTRIB", "ATTDEF"):
        at = Vec3(entity.get_placement()[1])
        return world([at, at + Vec3.from_deg_angle(dxf.rotation, dxf.height)])
    if kind == "MTEXT":
        return [dxf.insert, dxf.insert + entity.get_text_direction().normalize(dxf.char_height)]
    if kind in ("HATCH", "MPOLYGON"):
        return world(Vec3(point.x, point.y, dxf.elevation.z) for point in hatch_points(entity))
    if kind in ("RAY", "XLINE"):
        return [dxf.start, dxf.start + dxf.unit_vector]
    if kind in ("MESH", "LEADER"):
        return [*map(Vec3, entity.vertices)]
    if kind in ("IMAGE", "WIPEOUT"):
        return entity.boundary_path_wcs()
    if kind.endswith("DIMENSION"):
        # An ordinate counts from an origin that may lie anywhere.
        names = ["defpoint2", "defpoint3", "defpoint4"] + ([] if entity.dimtype == 6 else ["defpoint"])
        return [dxf.get(name) for name in names if dxf.hasattr(name) and not dxf.get(name).is_null]
    if kind in ("3DSOLID", "VIEWPORT"):
        return []
    raise ValueError(kind)


def circle_gap(old, new, move):
    ocs, centre = new.ocs(), new.dxf.center
    rim = [ocs.from_wcs(move(point)) - centre for point in old.vertices(range(0, 360, 45))]
    return max(math.hypot(point.vec2.magnitude - abs(new.dxf.radius), point.z) for point in rim)


def pattern_gap(old, new, move):
    """How far a point of each family of lines, near the boundary, ends from the lines of the new pattern."""
    near, gap = Vec2(next(hatch_points(old))), 0
    for before, after in zip(old.pattern.lines, new.pattern.lines):
        heading = Vec2.from_deg_angle(before.angle)
        start = before.base_point + before.offset * round(heading.det(near - before.base_point) / heading.det(before.offset))
        point = start + heading * heading.dot(near - start)
        image = new.ocs().from_wcs(move(old.ocs().to_wcs(Vec3(point.x, point.y, old.dxf.elevation.z)))).vec2
        heading = Vec2.from_deg_angle(after.angle)
        gap = max(gap, abs(math.remainder(heading.det(image - after.base_point), heading.det(after.offset))))
    return gap


def viewport_gap(old, new, move):
    """How far what was in the corners of a viewport ends from its corners."""
    def corners(viewport):
        dxf = viewport.dxf
        half = [Vec2(side * dxf.width / dxf.height, 1) * dxf.view_height / 2 for side in (-1, 1)]
        return [dxf.view_target_point + (Vec2(dxf.view_center_point) + one).rotate_deg(-dxf.view_twist_angle) for one in half]
    return max((move(a) - b).vec2.magnitude for a, b in zip(corners(old), corners(new)))


def census(doc):
    return [[(one.dxftype(), one.dxf.handle, one.dxf.get("layer")) for one in block] for block in doc.blocks]


def compare(old, new, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    move = lambda point: Vec3(*transformer.transform(point.x, point.y), point.z)
    before, after = load(old), load(new)
    gaps, count = {}, 0
    for a, b in zip(resolved(before.modelspace()), resolved(after.modelspace()), strict=True):
        kind = a.dxftype()
        if kind != b.dxftype():
            raise ValueError(f"{old}: {a} became {b}")
        found = [move(p).distance(q) for p, q in zip(points(a), points(b), strict=True)]
        if kind == "CIRCLE":
            found.append(circle_gap(a, b, move))
        if kind == "HATCH" and a.pattern:
            found.append(pattern_gap(a, b, move))
        count += len(found)
        gaps[kind] = max([gaps.get(kind, 0), *found])
    sheets = [[one for sheet in doc.layouts for one in sheet.query("VIEWPORT") if one.dxf.id != 1] for doc in (before, after)]
    # ezdxf does not read the view of an R12 viewport.
    viewports = [viewport_gap(a, b, move) for a, b in zip(*sheets, strict=True) if a.dxf.hasattr("view_center_point")]
    same = census(before) == census(after)
    audits = [[len(auditor.errors), len(auditor.fixes)] for auditor in (before.audit(), after.audit())]
    return {"gaps": gaps, "points": count, "viewports": viewports, "sameEntities": same, "audits": audits}


def draw(folder):
    site = Vec3(3_500_000, 5_500_000)
    at = lambda x, y, z=0: site + (x, y, z)
    for version in ("R12", "R2018"):
        doc = ezdxf.new(version, setup=True, units=6)
        model = doc.modelspace()
        tree = doc.blocks.new("tree")
        tree.add_circle((0, 0), 2)
        tree.add_line((0, 0), (3, 1))
        plan, inner, detail = (doc.blocks.new(name) for name in ("plan", "inner", "detail"))
        plan.add_line(at(-4000, -4000), at(4000, 4000))
        plan.add_blockref("tree", at(3000, 100))
        plan.add_blockref("inner", (0, 0))
        inner.add_text("far", height=2).set_placement(at(-3000, 2500))
        detail.add_line(at(0, 0), at(30, 10))
        model.add_blockref("plan", (0, 0))
        model.add_blockref("detail", (0, 0))
        model.add_blockref("detail", (50, 0))
        model.add_blockref("tree", at(5, 5), {"rotation": 30, "xscale": -2, "yscale": 2}).add_attrib("NR", "7", at(6, 6))
        model.add_blockref("tree", (-site.x, site.y), {"extrusion": (0, 0, -1), "rotation": 10})
        model.add_arc(at(0, -2_000_000), 2_000_000, 89.999, 90.001)
        model.add_arc(at(0, 0), 40, 10, 9)
        model.add_polyline2d([(*at(0, 0).vec2, 0.4), (*at(80, 0).vec2, -1), (*at(80, 30).vec2, 0)], format="xyb", close=True)
        model.add_linear_dim(at(0, 5), at(0, 0), at(20, 0)).render()
        model.add_radius_dim(at(0, 0), radius=40, angle=30).render()
        model.add_ordinate_x_dim(at(4, 4), (1, 3)).render()
        doc.layout("Layout1").add_viewport((100, 100), (150, 100), at(10, 10).vec2, 60)
        if version != "R12":
            model.add_ellipse(at(0, -30_000), (0, 30_000), 0.5, -0.001, 0.001)
            model.add_mtext("words", {"insert": at(1, 2), "rotation": 20})
            model.add_mtext("plain", {"insert": at(1, 9)})
            model.add_mline([at(0, 0), at(10, 0), at(10, 10)])
            model.add_leader([at(0, 0), at(3, 3), at(5, 3)])
            model.add_helix(2, 1, 2).translate(*site)
            model.add_image(doc.add_image_def("photo.png", (800, 600)), at(0, 0), (80, 60), 15)
            hatch = model.add_hatch()
            hatch.set_pattern_fill("ANSI37", scale=0.2, angle=12)
            edges = hatch.paths.add_edge_path()
            edges.add_line(at(10, 0).vec2, at(-10, 0).vec2)
            edges.add_arc(at(0, 0).vec2, 10, 0, 180, ccw=False)
            hatch.paths.add_edge_path().add_ellipse(at(0, 4).vec2, (2, 1), 0.5, 20, 200, ccw=False)
            for content in ("text", "block"):
                builder = model.add_multileader_mtext() if content == "text" else model.add_multileader_block()
                builder.set_content("note" if content == "text" else "tree")
                builder.add_leader_line(mleader.ConnectionSide.left, [at(-20, 5).vec2])
                builder.build(at(0, 12).vec2)
        doc.saveas(f"{folder}/{version}.dxf")
        doc.saveas(f"{folder}/{version}-binary.dxf", fmt="bin")


if sys.argv[1] == "draw":
    draw(sys.argv[2])
else:
    pyproj.datadir.append_data_dir(sys.argv[3])
    print(json.dumps([compare(**one) for one in json.loads(sys.argv[2])]))
