"""Problems with time, and fits."""

from cases import Case, Draw, Family, Tables


def stiff(draw: Draw) -> Case:
    rate = draw.decades(1, 1e8)
    equation = f"T*dt(u) = -{rate}*(u - A*cos(S)) - A*sin(S)"
    exact = {"u": f"A*(cos(S) + exp(-{rate}*S))"}
    return Case(draw.recipe(0, [equation], exact, draw.between(2, 30), conditions={"initial": "u = 2*A"}), 1e-10)


def orbit(draw: Draw) -> Case:
    """A circle in Kepler's problem, where errors grow with the square of time."""
    equations = ["T^2*dt(dt([u, v])) = -A^3*[u, v]/(u^2 + v^2)^1.5"]
    initial = ["u = A", "v = 0", "dt(u) = 0", "dt(v) = A/T"]
    return Case(
        draw.recipe(
            0, equations, {"u": "A*cos(S)", "v": "A*sin(S)"}, draw.decades(5, 300), conditions={"initial": initial}
        )
    )


def growth(draw: Draw) -> Case:
    """From a trace, beside an algebraic equation."""
    seed = draw.decades(1e-8, 0.1)
    u = f"A/(1 + (1/{seed} - 1)*exp(-S))"
    equations = ["T*dt(u) = u*v/A", "u + v = A"]
    return Case(draw.recipe(0, equations, {"u": u, "v": f"A - {u}"}, 25, conditions={"initial": f"u = {seed}*A"}))


def heat(draw: Draw) -> Case:
    space = draw.choice([1, 1, 2])
    equation = f"T*dt(u) = {draw.decades(1e-3, 1)}*L^2*laplace(u)"
    return Case(
        draw.recipe(space, [equation], {"u": "A*" + draw.wave("XY"[:space] + "S", 8)}, draw.between(0.5, 3)), 1e-6
    )


def wave(draw: Draw) -> Case:
    equation = draw.choice(["T^2*dt(dt(u)) = L^2*laplace(u)", "T*dt(u) + L*dx(u) = 0"])
    exact = {"u": f"A*exp({draw.between(0.5, 4)}*sin(2*pi*(X - S)))"}
    return Case(draw.recipe(1, [equation], exact, draw.between(1, 10), domain={"periodic": ["x"]}), 1e-6)


def front(draw: Draw) -> Case:
    viscosity = draw.decades(1e-3, 0.1)
    equation = f"T*dt(u) + L*dx(u^2/2)/A = {viscosity}*L^2*laplace(u)"
    return Case(draw.recipe(1, [equation], {"u": f"A*(1 - tanh((X - 0.25 - S/2)/(4*{viscosity})))/2"}, 1), 1e-6)


def shock(draw: Draw) -> Case:
    low = draw.between(0.1, 0.6)
    exact = {"u": f"A*where(X < 0.2 + (1 + {low})/2*S, 1, {low})"}
    conditions = {"initial": f"u = A*where(X < 0.2, 1, {low})", "x_min": "u = A", "x_max": "free"}
    return Case(draw.recipe(1, ["T*dt(u) + L*dx(u^2/2)/A = 0"], exact, 0.8, conditions=conditions), 2e-2, 5e-2)


def pulse(draw: Draw) -> Case:
    start, length = draw.between(1, 4), draw.decades(1e-6, 1)
    equation = f"T*dt(u) + u = A*({start} < S < {start} + {length})/{length}"
    exact = {"u": f"A*(exp(-max(S - {start} - {length}, 0)) - exp(-max(S - {start}, 0)))/{length}"}
    return Case(draw.recipe(0, [equation], exact, 6, conditions={"initial": "u = 0"}), 1e-7)


def porous_medium(draw: Draw) -> Case:
    """Barenblatt's solution, whose edge kinks."""
    exact = {"u": "A*(S + 1)^(-1/3)*max(1 - 12*(X - 0.5)^2/(S + 1)^(2/3), 0)"}
    conditions = {"initial": "u = " + exact["u"], "boundary": "u = 0"}
    return Case(
        draw.recipe(1, ["T*dt(u) = L^2*dx(u*dx(u))/A/72"], exact, draw.between(1, 3), conditions=conditions),
        1e-3,
        2e-2,
        methods=("particlewnn",),
    )


def sensors(formula: str, count: int, draw: Draw) -> list[Tables]:
    return [{"values": {"u": formula}, "points": count, "seed": draw.randrange(1000)}]


def oscillator_fit(draw: Draw) -> Case:
    damping, frequency = draw.between(0.02, 0.3), draw.between(1, 6)
    exact = {
        "u": f"A*exp(-{damping}*S)*cos({frequency}*S + 1)",
        "c": f"2*{damping}/T",
        "k": f"({frequency}^2 + {damping}^2)/T^2",
    }
    infer = {name: f"{exact[name]}*{draw.decades(0.1, 10)}" for name in "ck"}
    more = {"infer": infer, "conditions": {"initial": "free"}, "data": sensors(exact["u"], 100, draw)}
    return Case(draw.recipe(0, ["dt(dt(u)) + c*dt(u) + k*u = 0"], exact, 10, **more), 1e-7)


def diffusion_fit(draw: Draw) -> Case:
    k, speed = draw.decades(0.02, 0.3), draw.between(0.3, 2)
    exact = {"u": f"A*exp(-{k}*16*S)*sin(4*(X - {speed}*S))", "k": f"{k}*L^2/T", "c": f"{speed}*L/T"}
    infer = {name: f"{exact[name]}*{draw.decades(0.1, 10)}" for name in "kc"}
    conditions = {key: "u = " + exact["u"] for key in ("initial", "boundary")}
    more = {"infer": infer, "conditions": conditions, "data": sensors(exact["u"], 100, draw)}
    return Case(draw.recipe(1, ["dt(u) + c*dx(u) = k*laplace(u)"], exact, 1, **more), 1e-5)


def function_fit(draw: Draw) -> Case:
    frequency = draw.between(0.5, 3)
    exact = {"u": f"A*exp(-0.3*S - 0.2*sin({frequency}*S))", "k": f"(0.3 + 0.2*{frequency}*cos({frequency}*S))/T"}
    more = {
        "infer": {"k": {"field": True, "guess": "1/T"}},
        "conditions": {"initial": "u = A"},
        "data": sensors(exact["u"], 200, draw),
    }
    return Case(draw.recipe(0, ["dt(u) = -k*u"], exact, 5, **more), 1e-3)


FAMILIES: list[Family] = [
    stiff,
    orbit,
    growth,
    heat,
    wave,
    front,
    shock,
    pulse,
    porous_medium,
    oscillator_fit,
    diffusion_fit,
    function_fit,
]
