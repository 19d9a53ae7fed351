"""Steady problems."""

import math

from cases import Case, Draw, Family

ALL_METHODS = ("particlewnn", "pinn", "vpinn", "deepritz")


def poisson(draw: Draw) -> Case:
    space = draw.choice([1, 2, 2])
    exact = {"u": "A*" + draw.wave("XY"[:space], 60 if space == 1 else 12)}
    return Case(
        draw.recipe(space, [f"-div((2 + sin({draw.between(1, 5)}*X))*grad(u)) = 0"], exact), 1e-7, methods=ALL_METHODS
    )


def poisson_in_space(draw: Draw) -> Case:
    return Case(draw.recipe(3, ["-laplace(u) + u/L^2 = 0"], {"u": "A*" + draw.wave("XYZ", 4)}), 1e-5)


def layer(draw: Draw) -> Case:
    width = draw.decades(1e-5, 1e-1)
    equation = draw.choice([f"-{width}*L*laplace(u) + dx(u) = 0", f"-({width}*L)^2*laplace(u) + u = 0"])
    return Case(draw.recipe(1, [equation], {"u": f"A*(exp((X - 1)/{width}) + {draw.wave('X', 3)})"}))


def waves(draw: Draw) -> Case:
    k, angle = draw.between(3, 40), draw.between(0, 6)
    tables = draw.recipe(
        2,
        [f"L^2*laplace(u) + {k}^2*u = 0"],
        {"u": "wave"},
        define={"wave": f"A*exp(1j*{k}*(cos({angle})*X + sin({angle})*Y))"},
        problem={"complex": ["u"]},
        conditions={"boundary": f"L*dn(u - wave) = 1j*{k}*(u - wave)"},
    )
    return Case(tables, 1e-6)


def nonlinear(draw: Draw) -> Case:
    space = draw.choice([1, 2])
    equation = draw.choice(
        ["-L^2*laplace(u) + 20*u^3/A^2 = 0", "-div((1 + (u/A)^2)*grad(u)) = 0", "-L^2*laplace(u) + A*exp(u/A) = 0"]
    )
    return Case(draw.recipe(space, [equation], {"u": "A*" + draw.wave("XY"[:space], 6)}), 1e-7)


def holes(draw: Draw) -> Case:
    x, y = draw.between(-0.4, 0.4), draw.between(-0.4, 0.4)
    shapes = {"disc": draw.disc(), "hole": draw.disc(x, y, draw.decades(1e-3, 0.3))}
    exact = {"u": f"A*(log((X - {x})^2 + (Y - {y})^2) + {draw.wave('XY', 4)})"}
    return Case(draw.recipe(2, ["laplace(u) = 0"], exact, shapes=shapes, domain={"shape": "disc - hole"}), 1e-6)


def corner(draw: Draw) -> Case:
    angle = draw.between(3.6, 5.8)
    turns = [angle * k / 4 for k in range(5)]
    polygon = [[0.0, 0.0]] + [
        [draw.length * math.cos(a - angle / 2), draw.length * math.sin(a - angle / 2)] for a in turns
    ]
    exact = {"u": f"A*(X^2 + Y^2)^(pi/{angle}/2)*cos(pi/{angle}*atan2(Y, X))"}
    more = {
        "shapes": {"fan": {"polygon": polygon}},
        "domain": {"shape": "fan"},
        "conditions": {"boundary": "u = " + exact["u"]},
    }
    return Case(draw.recipe(2, ["laplace(u) = 0"], exact, 0, **more), 1e-4)


def inclusion(draw: Draw) -> Case:
    """Down to 1e-6 of the volume."""
    x, y, radius, ratio = (
        draw.between(0.3, 0.7),
        draw.between(0.3, 0.7),
        draw.decades(5.6e-4, 0.25),
        draw.decades(1e-3, 1e3),
    )
    define = {"R": f"((X - {x})^2 + (Y - {y})^2)/{radius}^2"}
    exact = {"u": f"A*where(R < 1, (1 - R)/{ratio}/2, -log(R)/2)"}
    equation = f"-L^2*div(where(R < 1, {ratio}, 1)*grad(u)) = where(R < 1, 2*A/{radius}^2, 0)"
    return Case(draw.recipe(2, [equation], exact, define=define, conditions={"boundary": "u = " + exact["u"]}), 1e-5)


def narrow_source(draw: Draw) -> Case:
    space = draw.choice([1, 2])
    width = draw.decades(1e-6 ** (1 / space), 0.03)
    x, y = (f"(({axis} - {draw.between(0.2, 0.8)})/{width})" for axis in "XY")
    # On a line, the source has a net strength, which is felt everywhere.
    bump = f"exp(-{x}^2 - {y}^2)" if space == 2 else f"{width}*({x}*erf({x}) + exp(-{x}^2)/sqrt(pi))"
    return Case(draw.recipe(space, ["-laplace(u) = 0"], {"u": f"A*({bump} + X/10)"}), 1e-5)


def plate(draw: Draw) -> Case:
    space = draw.choice([1, 2])
    return Case(draw.recipe(space, ["laplace(laplace(u)) = 0"], {"u": "A*" + draw.wave("XY"[:space], 6)}), 1e-6)


def elasticity(draw: Draw) -> Case:
    stress = f"2*sym(grad([u, v])) + {draw.decades(0.3, 100)}*div([u, v])*identity()"
    return Case(draw.recipe(2, [f"div({stress}) = 0"], {name: "A*" + draw.wave("XY", 5) for name in "uv"}), 1e-6)


def flow(draw: Draw) -> Case:
    """Kovasznay's."""
    reynolds = draw.between(5, 80)
    rate = reynolds / 2 - math.sqrt(reynolds**2 / 4 + 4 * math.pi**2)
    exact = {
        "u": f"A*(1 - exp({rate}*X)*cos(2*pi*Y))",
        "v": f"A*{rate}/(2*pi)*exp({rate}*X)*sin(2*pi*Y)",
        "p": f"A^2*(1 - exp(2*{rate}*X))/2",
    }
    equations = [f"dot(grad([u, v]), [u, v]) + grad(p) = A*L/{reynolds}*laplace([u, v])", "div([u, v]) = 0"]
    conditions = {"boundary": [f"{name} = {exact[name]}" for name in "uv"]}
    return Case(
        draw.recipe(2, equations, exact, conditions=conditions, problem={"constraints": ["at(p, 0, 0) = 0"]}), 1e-6
    )


def insulated(draw: Draw) -> Case:
    m, n = draw.randint(1, 5), draw.randint(1, 3)
    exact = {"u": f"A*cos({m}*pi*X)*cos({2 * n}*pi*Y)"}
    equation = f"-L^2*laplace(u) = {m**2 + 4 * n**2}*pi^2*{exact['u']}"
    more = {
        "domain": {"periodic": ["y"]},
        "conditions": {"boundary": "dn(u) = 0"},
        "problem": {"constraints": ["mean(u) = 0"]},
    }
    return Case(draw.recipe(2, [equation], exact, 0, **more), 1e-7)


def dense_network(draw: Draw) -> Case:
    space = draw.choice([1, 2])
    tables = draw.recipe(
        space, ["-L^2*laplace(u) + u = 0"], {"u": "A*" + draw.wave("XY"[:space], 6)}, network={"type": "mlp"}
    )
    return Case(tables, 1e-4, methods=("particlewnn", "pinn"))


def many_dimensions(draw: Draw) -> Case:
    exact = {"u": "A*(" + " + ".join(f"sin({draw.between(1, 2)}*x{axis}/L)" for axis in range(1, 6)) + ")"}
    return Case(
        draw.recipe(0, ["laplace(u) = 0"], exact, domain={"box": [[0, draw.length]] * 5}),
        1e-3,
        methods=("particlewnn", "pinn"),
    )


def parameter(draw: Draw) -> Case:
    tables = draw.recipe(
        1, ["-L^2*laplace(u) + k*u = 0"], {"u": "A*sin(k*X + 1)"}, parameters={"k": [1, draw.between(2, 5)]}
    )
    return Case(tables, 1e-4, methods=("particlewnn", "pinn"))


def table(draw: Draw) -> Case:
    rate = draw.between(0.5, 3)
    rows = [f"{k / 40 * draw.length},{2 + math.sin(rate * k / 40)}" for k in range(41)]
    tables = draw.recipe(1, ["-div(k*grad(u)) = 0"], {"u": "A*" + draw.wave("X", 10)}, define={"k": {"file": "k.csv"}})
    return Case(tables, 1e-7, files={"k.csv": "\n".join(["x,k", *rows, ""])})


FAMILIES: list[Family] = [
    table,
    poisson,
    poisson_in_space,
    layer,
    waves,
    nonlinear,
    holes,
    corner,
    inclusion,
    narrow_source,
    plate,
    elasticity,
    flow,
    insulated,
    dense_network,
    many_dimensions,
    parameter,
]
