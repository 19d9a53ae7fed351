"""The five problems in NGSolve, written for speed: static condensation, curved, graded meshes and direct solvers."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import ngsolve as ng
from netgen import occ
from netgen.meshing import MeshingParameters

RECIPES = Path(__file__).resolve().parent / "recipes"


@dataclass
class Answer:
    mesh: ng.Mesh
    fields: dict[str, ng.CoefficientFunction]
    quantities: dict[str, float] = field(default_factory=dict)


def shapes_of(name: str) -> dict[str, dict]:
    return tomllib.loads((RECIPES / f"{name}.toml").read_text())["shapes"]


def rectangle(width: float, height: float) -> occ.Face:
    face = occ.Rectangle(width, height).Face()
    face.edges.name = "wall"
    face.edges.Min(occ.X).name = "left"
    face.edges.Max(occ.X).name = "right"
    return face


def disc(shape: dict) -> occ.Face:
    face = occ.Circle(tuple(shape["center"]), shape["radius"]).Face()
    face.edges.name = "hole"
    return face


def mesh_of(shape: occ.TopoDS_Shape, size: float, dimension: int = 2, **options: float) -> ng.Mesh:
    return ng.Mesh(occ.OCCGeometry(shape, dim=dimension).GenerateMesh(maxh=size, **options))


def solve_symmetric(terms: ng.comp.SumOfIntegrals, load: ng.LinearForm, solution: ng.GridFunction) -> None:
    """`solution` holds the boundary values."""
    space = solution.space
    matrix = ng.BilinearForm(terms, condense=True, symmetric=True, symmetric_storage=True).Assemble()
    right = load.Assemble().vec
    right.data += matrix.harmonic_extension_trans * right
    inverse = matrix.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    solution.vec.data += inverse * (right - matrix.mat * solution.vec)
    solution.vec.data += matrix.harmonic_extension * solution.vec
    solution.vec.data += matrix.inner_solve * right


def solve_by_newton(form: ng.BilinearForm, solution: ng.GridFunction, tolerance: float) -> None:
    """The form is condensed. It stops after a step below `tolerance`, whose square is about what is left."""
    residual, step = solution.vec.CreateVector(), solution.vec.CreateVector()
    for _ in range(20):
        form.Apply(solution.vec, residual)
        form.AssembleLinearization(solution.vec)
        residual.data += form.harmonic_extension_trans * residual
        step.data = form.mat.Inverse(solution.space.FreeDofs(True), inverse="umfpack") * residual
        step.data += form.harmonic_extension * step
        step.data += form.inner_solve * residual
        solution.vec.data -= step
        velocity = solution.space.Range(0)
        if ng.Norm(step[velocity]) < tolerance * ng.Norm(solution.vec[velocity]):
            return
    raise ArithmeticError("Newton's method does not converge")


def navier_stokes(space: ng.FESpace, viscosity: ng.Parameter, give: float = 0) -> ng.BilinearForm:
    """A pressure that may `give` a little needs no constraint."""
    (u, p), (v, q) = space.TnT()
    terms = viscosity * ng.InnerProduct(ng.Grad(u), ng.Grad(v)) + ng.Grad(u) * u * v - ng.div(u) * q - ng.div(v) * p
    form = ng.BilinearForm(space, condense=True)
    form += (terms - give * p * q).Compile() * ng.dx
    return form


def many_waves(order: int, size: float) -> Answer:
    mesh = mesh_of(rectangle(1, 1), size, quad_dominated=True)
    space = ng.H1(mesh, order=order, dirichlet=".*")
    u, v = space.TnT()
    k, r = 200, ng.sqrt((ng.x + 0.2) ** 2 + (ng.y - 0.3) ** 2)
    solution = ng.GridFunction(space)
    solution.Set(ng.cos(k * r) / ng.sqrt(r), ng.BND, bonus_intorder=4)
    load = ng.LinearForm(-ng.cos(k * r) / (4 * r**2.5) * v * ng.dx)
    solve_symmetric((ng.grad(u) * ng.grad(v) - k**2 * u * v) * ng.dx, load, solution)
    return Answer(mesh, {"u": solution})


def cylinder(order: int, size: float) -> Answer:
    hole = disc(shapes_of("cylinder")["hole"])
    hole.edges.maxh = size / 5
    shape = rectangle(2.2, 0.41) - hole
    mesh = mesh_of(shape, size, grading=0.4)
    mesh.Curve(order)
    space = ng.VectorH1(mesh, order=order, dirichlet="left|wall|hole") * ng.H1(mesh, order=order - 1)
    solution, probe = ng.GridFunction(space), ng.GridFunction(space)
    velocity, pressure = solution.components
    velocity.Set((1.2 * ng.y * (0.41 - ng.y) / 0.41**2, 0), definedon=mesh.Boundaries("left"))
    viscosity = ng.Parameter(1e-3)
    form = navier_stokes(space, viscosity)
    solve_by_newton(form, solution, 1e-3)
    quantities = {"pressure_drop": pressure(mesh(0.15, 0.2)) - pressure(mesh(0.25, 0.2))}
    # The residual gives the forces with twice the order that the stress on the wall would.
    reaction = solution.vec.CreateVector()
    form.Apply(solution.vec, reaction)
    for name, direction in (("drag", (1, 0)), ("lift", (0, 1))):
        probe.components[0].Set(direction, definedon=mesh.Boundaries("hole"))
        quantities[name] = -500 * ng.InnerProduct(reaction, probe.vec)
    return Answer(mesh, {"u": velocity[0], "v": velocity[1], "p": pressure}, quantities)


def fast_cavity(order: int, size: float) -> Answer:
    square = rectangle(1, 1)
    lid = square.edges.Max(occ.Y)
    lid.name = "lid"
    lid.vertices.hpref = 1
    sizes = MeshingParameters(maxh=size, grading=0.6)
    for corner in (0, 1):
        sizes.RestrictH(corner, 1, 0, size / 10)
    mesh = ng.Mesh(occ.OCCGeometry(square, dim=2).GenerateMesh(sizes))
    mesh.RefineHP(order // 2, 0.25)
    space = ng.VectorH1(mesh, order=order, dirichlet=".*") * ng.H1(mesh, order=order - 1)
    solution = ng.GridFunction(space)
    velocity = solution.components[0]
    velocity.Set((1, 0), definedon=mesh.Boundaries("lid"))
    velocity.vec[velocity.space.GetDofs(mesh.Boundaries("wall|left|right"))] = 0
    viscosity = ng.Parameter(1)
    form = navier_stokes(space, viscosity, give=1e-9)
    for reynolds, tolerance in ((100, 0.5), (400, 0.05), (1000, 1e-3)):
        viscosity.Set(1 / reynolds)
        solve_by_newton(form, solution, tolerance)
    return Answer(mesh, {"u": velocity[0], "v": velocity[1]})


def perforated_plate(order: int, size: float) -> Answer:
    holes = [disc(shape) for shape in shapes_of("perforated-plate").values() if "radius" in shape]
    for hole in holes:
        hole.edges.maxh = size / 2
    mesh = mesh_of(rectangle(1, 1) - occ.Compound(holes), size, curvaturesafety=0.5)
    mesh.Curve(order)
    space = ng.H1(mesh, order=order, dirichlet="left|right")
    u, v = space.TnT()
    solution = ng.GridFunction(space)
    solution.Set(1, definedon=mesh.Boundaries("left"))
    solve_symmetric(ng.grad(u) * ng.grad(v) * ng.dx + 2 * u * v * ng.ds("hole"), ng.LinearForm(space), solution)
    return Answer(
        mesh, {"T": solution}, {"heat": ng.Integrate(2 * solution * ng.ds("hole", bonus_intorder=order), mesh)}
    )


def heat_sink(order: int, size: float) -> Answer:
    first, *others = (occ.Box(*zip(*shape["box"], strict=True)) for shape in shapes_of("heat-sink").values())
    solid = sum(others, first)
    solid.faces.name = "air"
    solid.faces[occ.Z < 1e-4].name = "chip"
    mesh = mesh_of(solid, size, 3)
    space = ng.H1(mesh, order=order)
    u, v = space.TnT()
    solution = ng.GridFunction(space)
    chip = 1e5 * ng.exp(-((ng.x - 0.015) ** 2 + (ng.y - 0.02) ** 2) / 0.008**2)
    load = ng.LinearForm(chip * v * ng.ds("chip", bonus_intorder=6))
    solve_symmetric(200 * ng.grad(u) * ng.grad(v) * ng.dx + 300 * u * v * ng.ds("air"), load, solution)
    return Answer(mesh, {"T": solution})


@dataclass(frozen=True)
class Case:
    solve: Callable[[int, float], Answer]
    targets: dict[str, float]  # Relative errors of the fields, in L2, and of the quantities.
    orders: tuple[int, ...]  # Those that are searched, each from the coarsest of the sizes on.
    sizes: tuple[float, ...]
    reference: tuple[int, float]  # An order and a size far finer than the targets need.


CASES = {
    "many-waves": Case(
        many_waves, {"u": 1e-7}, (14, 15, 16, 18), (0.08, 0.065, 0.057, 0.05, 0.044, 0.038), (20, 0.045)
    ),
    "cylinder": Case(
        cylinder,
        {"u": 1e-5, "v": 1e-4, "p": 1e-4, "drag": 1e-5, "lift": 1e-3, "pressure_drop": 1e-4},
        (7, 8, 9),
        (0.28, 0.2, 0.14, 0.1, 0.07),
        (11, 0.08),
    ),
    "fast-cavity": Case(fast_cavity, {"u": 5e-4, "v": 5e-4}, (6, 7, 8), (0.18, 0.14, 0.125, 0.11, 0.09), (9, 0.08)),
    "perforated-plate": Case(
        perforated_plate, {"T": 1e-6, "heat": 1e-5}, (6, 7, 8), (0.1, 0.07, 0.05, 0.035), (11, 0.03)
    ),
    "heat-sink": Case(heat_sink, {"T": 2e-3}, (3, 4, 5, 6), (0.02, 0.01, 0.006, 0.004), (7, 0.003)),
}
