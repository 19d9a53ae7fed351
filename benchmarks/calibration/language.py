"""Sources, final conditions, integrals, delays, complex fields and eigenproblems."""

import math

from cases import Case, Draw, Family


def loaded_beam(draw: Draw) -> Case:
    a = draw.between(0.1, 0.9)
    load = draw.choice([f"delta(X - {a})", f"L*dx(where(X > {a}, 1, 0))"])
    exact = {"u": f"A*(X^2*(3*{a} - X) + max(X - {a}, 0)^3)/6"}
    conditions = {"x_min": ["u = 0", "dx(u) = 0"], "x_max": ["diff(u, x, 2) = 0", "diff(u, x, 3) = 0"]}
    return Case(draw.recipe(1, [f"L^4*diff(u, x, 4) = A*{load}"], exact, conditions=conditions))


def point_source(draw: Draw) -> Case:
    """Screened, in space, or with different conductivities along the axes of a plane."""
    x, y, z = (f"({axis} - {draw.between(0.2, 0.8)})" for axis in "XYZ")
    k = draw.between(0.3, 3)
    if draw.random() < 0.3:
        r = f"sqrt({x}^2 + {y}^2 + {z}^2)"
        exact = {"u": f"A*exp(-{k}*{r})/(4*pi*{r})"}
        equation = f"-L^2*laplace(u) + {k}^2*u = A*delta{x}*delta{y}*delta{z}"
        return Case(draw.recipe(3, [equation], exact, conditions={"boundary": "u = " + exact["u"]}), 1e-3)
    exact = {"u": f"-A*log({x}^2/{k} + {y}^2)/(4*pi*sqrt({k}))"}
    equation = f"-L^2*({k}*dx(dx(u)) + dy(dy(u))) = A*delta{x}*delta{y}"
    return Case(draw.recipe(2, [equation], exact, conditions={"boundary": "u = " + exact["u"]}), 1e-4)


def ring_source(draw: Draw) -> Case:
    radius = draw.between(0.1, 0.8)
    exact = {"u": f"-A*{radius}*log(max(sqrt(X^2 + Y^2), {radius}))"}
    more = {"shapes": {"disc": draw.disc()}, "domain": {"shape": "disc"}, "conditions": {"boundary": "u = 0"}}
    return Case(draw.recipe(2, [f"-L^2*laplace(u) = A*delta(sqrt(X^2 + Y^2) - {radius})"], exact, 0, **more), 1e-6)


def doses(draw: Draw) -> Case:
    times = [draw.between(0.5, 9) for _ in range(draw.randint(1, 6))]
    equation = "T*dt(u) + u = A*(" + " + ".join(f"delta(S - {time})" for time in times) + ")"
    exact = {"u": "A*(" + " + ".join(f"(S > {time})*exp({time} - S)" for time in times) + ")"}
    return Case(draw.recipe(0, [equation], exact, 10, conditions={"initial": "u = 0"}))


def option(draw: Draw) -> Case:
    """Backwards from a kink."""
    k, strike = draw.decades(0.003, 0.1), draw.between(0.3, 0.7)
    define = {"m": f"X - {strike}", "w": f"sqrt(4*{k}*(1 - S)) + 1e-200"}
    exact = {"u": "A*(m*erfc(-m/w) + w/sqrt(pi)*exp(-(m/w)^2))/2"}
    conditions = {"final": "u = A*max(m, 0)", "boundary": "u = " + exact["u"]}
    return Case(
        draw.recipe(1, [f"T*dt(u) + {k}*L^2*laplace(u) = 0"], exact, 1, define=define, conditions=conditions), 1e-6
    )


def control(draw: Draw) -> Case:
    end = draw.decades(1, 100)
    exact = {"u": f"A*cosh({end} - S)/cosh({end})", "p": f"A*sinh({end} - S)/cosh({end})"}
    return Case(
        draw.recipe(0, ["T*dt(u) = -p", "T*dt(p) = -u"], exact, end, conditions={"initial": "u = A", "final": "p = 0"})
    )


def feedback(draw: Draw) -> Case:
    gain = draw.between(-10, 10)
    exact = {"u": f"A*sin(pi*X)*exp((2*{gain}/pi - pi^2)*S)"}
    equation = f"T*dt(u) = L^2*laplace(u) + {gain}*mean(u)*sin(pi*X)"
    return Case(
        draw.recipe(1, [equation], exact, 0.5, conditions={"initial": "u = A*sin(pi*X)", "boundary": "u = 0"}), 1e-7
    )


def memory(draw: Draw) -> Case:
    k = draw.decades(0.3, 30)
    equation = f"T*dt(u) + {k}*u = {k}^2*integral(exp({k}*(s - t)/T)*u(s), s, 0, t)/T"
    return Case(
        draw.recipe(
            0, [equation], {"u": f"A*(1 + exp(-2*{k}*S))/2"}, draw.between(1, 8), conditions={"initial": "u = A"}
        )
    )


def fractional(draw: Draw) -> Case:
    order, power = draw.between(0.1, 0.9), draw.between(0.6, 3)
    source = f"A*({math.gamma(power + 1) / math.gamma(power + 1 - order)}*S^{power - order} + S^{power} + 1)"
    caputo = f"integral(((t - s)/T)^-{order}*diff(u(s), s), s, 0, t)/{math.gamma(1 - order)}"
    return Case(
        draw.recipe(0, [f"{caputo} + u = {source}"], {"u": f"A*(1 + S^{power})"}, 2, conditions={"initial": "u = A"}),
        1e-4,
    )


def delay(draw: Draw) -> Case:
    gain = draw.between(-3, 1)
    terms = " + ".join(f"({gain})^{k}*max(S - {k - 1}, 0)^{k}/{math.factorial(k)}" for k in range(1, 8))
    conditions = {"initial": "u = A"}
    return Case(
        draw.recipe(
            0, [f"T*dt(u) = {gain}*u(t - T)"], {"u": f"A*(1 + {terms})"}, draw.between(2, 7), conditions=conditions
        )
    )


def soliton(draw: Draw) -> Case:
    speed = draw.between(-2, 2)
    exact = {"u": f"A*sech(40*X - 20 - {speed}*S)*exp(1j*({speed}*40*X + (1 - ({speed})^2)*S/2))"}
    equation = "1j*T*dt(u) + (L/40)^2*laplace(u)/2 + abs(u/A)^2*u = 0"
    return Case(draw.recipe(1, [equation], exact, 2, problem={"complex": ["u"]}), 1e-6)


def drum(draw: Draw) -> Case:
    width, count = draw.choice([1, 1, draw.between(1, 3)]), draw.randint(1, 8)
    values = sorted((m / width) ** 2 + n**2 for m in range(1, 20) for n in range(1, 20))[:count]
    more = {
        "domain": {"box": [[0, width * draw.length], [0, draw.length]]},
        "conditions": {"boundary": "u = 0"},
        "eigen": {"value": "E", "count": count},
    }
    known = {f"E_{k + 1}": value * (math.pi / draw.length) ** 2 for k, value in enumerate(values)}
    return Case(draw.recipe(2, ["-laplace(u) = E*u"], {"u": ""}, 0, **more), 1e-7, values=known)


def well(draw: Draw) -> Case:
    width, count = draw.decades(1e-3, 0.04), draw.randint(1, 12)
    equation = f"-L^2*laplace(u) + (X - {draw.between(0.45, 0.55)})^2/{width}^4*u = E/A*u"
    known = {f"E_{k + 1}": (2 * k + 1) / width**2 * draw.size for k in range(count)}
    return Case(
        draw.recipe(1, [equation], {"u": ""}, conditions={"boundary": "u = 0"}, eigen={"value": "E", "count": count}),
        values=known,
    )


def stl_solid(draw: Draw) -> Case:
    """A tetrahedron."""
    tips = [
        (0.0, 0.0, 0.0),
        (1.0, 0.0, 0.0),
        (draw.between(0, 1), 1.0, 0.0),
        (draw.between(0, 0.5), draw.between(0, 0.5), 1.0),
    ]
    lines = ["solid tetrahedron"]
    for face in ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)):
        corners = ["vertex " + " ".join(str(draw.length * x) for x in tips[k]) for k in face]
        lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    tables = draw.recipe(
        3, ["laplace(u) = 0"], {"u": "A*" + draw.wave("XYZ", 3)}, shapes={"solid": {"stl": "solid.stl"}}
    )
    return Case(tables, 1e-4, files={"solid.stl": "\n".join([*lines, "endsolid\n"])})


FAMILIES: list[Family] = [
    stl_solid,
    loaded_beam,
    point_source,
    ring_source,
    doses,
    option,
    control,
    feedback,
    memory,
    fractional,
    delay,
    soliton,
    drum,
    well,
]
