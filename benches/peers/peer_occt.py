"""OpenCASCADE's side of the comparison: the general fuse, and splitting one edge by ReShape."""

from typing import Any

from OCP.BOPAlgo import BOPAlgo_Builder
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge as MakeEdge
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace as MakeFace
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakePolygon as MakePolygon
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex as MakeVertex
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeWire as MakeWire
from OCP.BRepTools import BRepTools_ReShape
from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher as ShapeMap
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_VERTEX
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS

Shape = Any


def outline(corners: list[list[float]]) -> Shape:
    polygon = MakePolygon()
    for corner in corners:
        polygon.Add(gp_Pnt(*corner))
    polygon.Close()
    return polygon.Wire()


def shapes(loose: dict[str, Any]) -> list[Shape]:
    """The lines, arcs and polygons of a `Loose`. An opening runs the same way round as its polygon."""
    made = [MakeEdge(gp_Pnt(*start), gp_Pnt(*end)).Edge() for start, end in loose["lines"]]
    made += [MakeEdge(GC_MakeArcOfCircle(*(gp_Pnt(*own) for own in arc)).Value()).Edge() for arc in loose.get("arcs", [])]
    faces = [MakeFace(outline(corners), True) for corners in loose["polygons"]]
    for place, corners in loose.get("openings", []):
        faces[place].Add(outline(corners[::-1]))
    return made + [face.Face() for face in faces]


def fuse(arguments: list[Shape]) -> Shape:
    builder = BOPAlgo_Builder()
    for shape in arguments:
        builder.AddArgument(shape)
    builder.Perform()
    return builder.Shape()


def parts(shape: Shape, kind: Any) -> Any:
    found = ShapeMap()
    TopExp.MapShapes_s(shape, kind, found)
    return found


def counts(shape: Shape) -> list[int]:
    return [parts(shape, kind).Extent() for kind in (TopAbs_VERTEX, TopAbs_EDGE, TopAbs_FACE)]


def middle_edge(model: Shape) -> Shape:
    edges = parts(model, TopAbs_EDGE)
    return TopoDS.Edge(edges.FindKey(edges.Extent() // 2))


def split(model: Shape, edge: Shape) -> Shape:
    start, end = TopExp.FirstVertex_s(edge, True), TopExp.LastVertex_s(edge, True)
    point = BRep_Tool.Pnt_s(start)
    point.BaryCenter(0.6, BRep_Tool.Pnt_s(end), 0.4)
    vertex = MakeVertex(point).Vertex()
    reshape = BRepTools_ReShape()
    reshape.Replace(edge, MakeWire(MakeEdge(start, vertex).Edge(), MakeEdge(vertex, end).Edge()).Wire())
    return reshape.Apply(model)
