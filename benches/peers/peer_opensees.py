"""OpenSees's side of the comparison: the frame tower, and random skew frames with releases."""

import random
from dataclasses import dataclass
from itertools import product

import openseespy.opensees as ops

E, G = 210e9, 81e9
Vector = tuple[float, ...]


@dataclass
class Member:
    ends: tuple[int, int]
    top: Vector
    # Its area, its torsion constant, and its second moments of area about local y and z.
    section: Vector
    load: Vector = (0.0, 0.0, 0.0)
    # About local y and z: 1 if its start is hinged, 2 if its end is, and 3 if both are.
    hinges: tuple[int, int] = (0, 0)


@dataclass
class Frame:
    nodes: list[Vector]
    members: list[Member]
    fixed: list[int]
    loads: dict[int, Vector]


def tower(nx: int, ny: int, nz: int) -> Frame:
    """The same frame as `Tower::frame`."""
    places = {(i, j, k): n for n, (k, j, i) in enumerate(product(range(nz + 1), range(ny + 1), range(nx + 1)))}
    section, members = (0.01, 2e-4, 1e-4, 1e-4), []
    for (i, j, k), node in places.items():
        if k > 0:
            members.append(Member((places[i, j, k - 1], node), (1.0, 0.0, 0.0), section))
            beside = [places[own] for own in ((i + 1, j, k), (i, j + 1, k)) if own in places]
            members += [Member((node, other), (0.0, 0.0, 1.0), section, (0.0, 0.0, -10e3)) for other in beside]
    loads: dict[int, Vector] = {node: (5e3, 0.0, 0.0, 0.0, 0.0, 0.0) for place, node in places.items() if place[2] == nz}
    fixed = [node for place, node in places.items() if place[2] == 0]
    return Frame([(6.0 * i, 6.0 * j, 3.5 * k) for i, j, k in places], members, fixed, loads)


def skew(seed: int) -> Frame:
    """A tower with every node moved, and random sections, orientations, loads and hinges in its beams."""
    dice = random.Random(seed)
    frame = tower(dice.randint(1, 3), dice.randint(1, 3), dice.randint(1, 4))

    def scatter(reach: float, count: int = 3) -> Vector:
        return tuple(dice.uniform(-reach, reach) for _ in range(count))

    frame.nodes = [tuple(a + b for a, b in zip(node, scatter(1.0), strict=True)) for node in frame.nodes]
    frame.loads = {node: scatter(2e4, 6) for node in range(len(frame.nodes)) if node not in frame.fixed}
    for member in frame.members:
        if member.top[2]:
            member.hinges = (dice.randint(0, 3), dice.randint(0, 3))
        member.top = tuple(a + b for a, b in zip(member.top, scatter(0.5), strict=True))
        member.section = tuple(value * dice.uniform(0.2, 5.0) for value in member.section)
        member.load = scatter(1e4)
    return frame


def build(frame: Frame) -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for node, point in enumerate(frame.nodes):
        ops.node(node + 1, *point)
    for node in frame.fixed:
        ops.fix(node + 1, 1, 1, 1, 1, 1, 1)
    for node, load in frame.loads.items():
        ops.load(node + 1, *load)
    for tag, member in enumerate(frame.members, 1):
        area, *rest = member.section
        hinges = ("-releasey", member.hinges[0], "-releasez", member.hinges[1])
        ops.geomTransf("Linear", tag, *member.top)
        ops.element("elasticBeamColumn", tag, *(end + 1 for end in member.ends), area, E, G, *rest, tag, *hinges)
        if any(member.load):
            ops.eleLoad("-ele", tag, "-type", "-beamUniform", member.load[1], member.load[2], member.load[0])


def solve() -> None:
    """With the fastest of its solvers on the tower."""
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1) != 0:
        raise RuntimeError("OpenSees could not solve the frame")


def displacement(node: int) -> list[float]:
    return list(ops.nodeDisp(node + 1))


def as_script(frame: Frame) -> str:
    """The frame as a list of Purlin's edits."""
    edits = [f'Add(Material(name: "M", elastic_modulus: {E}, shear_modulus: {G}))', 'Add(LoadCase(name: "LC"))']
    edits += [f'Add(Vertex(name: "N{node}", point: {point}))' for node, point in enumerate(frame.nodes)]
    edits += [f'AddSupport(at: "N{node}")' for node in frame.fixed]
    for node, load in frame.loads.items():
        edits.append(f'Add(PointLoad(case: "LC", host: "N{node}", value: (force: {load[:3]}, moment: {load[3:]})))')
    for n, member in enumerate(frame.members):
        names = ("area", "torsion", "inertia_s", "inertia_t")
        stated = ", ".join(f"{name}: {value}" for name, value in zip(names, member.section, strict=True))
        releases = ""
        for end, bit in (("Start", 1), ("End", 2)):
            about = ", ".join("Released" if hinge & bit else "Fixed" for hinge in member.hinges)
            releases += f"(at: {end}, fixities: (translation: (Fixed, Fixed, Fixed), rotation: (Fixed, {about}))),"
        fields = f'name: "B{n}", section: "P{n}", orientation: {member.top}, releases: [{releases}]'
        edits += [
            f'Add(MaterialProfile(name: "P{n}", material: "M", profile: (stated: ({stated}))))',
            f'AddMember(through: ["N{member.ends[0]}", "N{member.ends[1]}"], with: ({fields}))',
            f'Add(CurveLoad(case: "LC", host: "B{n}", value: Uniform((force: {member.load})), system: Local))',
        ]
    return "[" + ",\n".join(edits) + "]"
