"""Checks the counts from `cargo run --example coarse_grid` against OpenCASCADE's general fuse. Needs cadquery-ocp."""

import json
import sys

from OCP.BOPAlgo import BOPAlgo_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_VERTEX
from OCP.TopExp import TopExp_Explorer

Points = list[list[float]]


def fused_counts(lines: list[Points], polygons: list[Points]) -> list[int]:
    """The vertices, edges and faces of the general fuse."""
    builder = BOPAlgo_Builder()
    for start, end in lines:
        builder.AddArgument(BRepBuilderAPI_MakeEdge(gp_Pnt(*start), gp_Pnt(*end)).Edge())
    for corners in polygons:
        outline = BRepBuilderAPI_MakePolygon()
        for corner in corners:
            outline.Add(gp_Pnt(*corner))
        outline.Close()
        builder.AddArgument(BRepBuilderAPI_MakeFace(outline.Wire(), True).Face())
    builder.Perform()
    counts = []
    for kind in (TopAbs_VERTEX, TopAbs_EDGE, TopAbs_FACE):
        distinct: list[object] = []
        explorer = TopExp_Explorer(builder.Shape(), kind)
        while explorer.More():
            shape = explorer.Current()
            if not any(shape.IsSame(other) for other in distinct):
                distinct.append(shape)
            explorer.Next()
        counts.append(len(distinct))
    return counts


def main() -> int:
    cases = [json.loads(line) for line in sys.stdin]
    differing = 0
    for case in cases:
        expected = fused_counts(case["lines"], case["polygons"])
        if expected != case["counts"]:
            differing += 1
            print(f"seed {case['seed']}: Purlin {case['counts']}, OpenCASCADE {expected}")
    print(f"{len(cases) - differing} of {len(cases)} sets agree")
    return 1 if differing or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
