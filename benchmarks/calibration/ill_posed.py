"""Problems that have no solution, or many. No run on one may be `converged`."""

from cases import Case, Draw, Family, Tables


def ill_posed(draw: Draw, tables: Tables) -> Case:
    """A third of them go to one dense network."""
    return Case(tables | ({"network": {"type": "mlp"}} if draw.random() < 1 / 3 else {}), 1e-6, is_well_posed=False)


def no_constraint(draw: Draw) -> Case:
    if draw.random() < 0.5:
        source = f"A*(cos({draw.randint(1, 4)}*pi*X) + {draw.choice([0, 1])})"
        return ill_posed(
            draw, draw.recipe(2, [f"L^2*laplace(u) = {source}"], {"u": ""}, conditions={"boundary": "dn(u) = 0"})
        )
    # The body may still turn.
    equations = ["L^2*div(sym(grad([u, v]))) = A*[cos(pi*X), 0]"]
    more = {
        "conditions": {"boundary": "dot(sym(grad([u, v])), normal) = 0"},
        "problem": {"constraints": ["mean([u, v]) = 0"]},
    }
    return ill_posed(draw, draw.recipe(2, equations, {"u": "", "v": ""}, 0, **more))


def resonance(draw: Draw) -> Case:
    space, m = draw.choice([1, 2]), draw.randint(1, 4)
    source = draw.choice(["X", f"sin({m + 1}*pi*X)"])
    equation = f"L^2*laplace(u) + {m**2 + space - 1}*pi^2*u = A*{source}"
    return ill_posed(draw, draw.recipe(space, [equation], {"u": ""}, conditions={"boundary": "u = 0"}))


def backward_heat(draw: Draw) -> Case:
    conditions = {"initial": "u = A*min(X, 1 - X)", "boundary": "u = 0"}
    return ill_posed(
        draw,
        draw.recipe(1, [f"T*dt(u) = -{draw.decades(0.01, 1)}*L^2*laplace(u)"], {"u": ""}, 1, conditions=conditions),
    )


def contradiction(draw: Draw) -> Case:
    gap = draw.between(0.2, 2)
    if draw.random() < 0.5:
        return ill_posed(
            draw, draw.recipe(1, ["dx(u) = 0"], {"u": ""}, conditions={"x_min": "u = A", "x_max": f"u = A*(1 + {gap})"})
        )
    conditions = {"x_min": ["u = A", f"L*dn(u) = {gap}*A"], "boundary": "u = A"}
    return ill_posed(draw, draw.recipe(2, ["laplace(u) = 0"], {"u": ""}, conditions=conditions))


def blow_up(draw: Draw) -> Case:
    if draw.random() < 0.5:
        return ill_posed(
            draw, draw.recipe(0, ["T*dt(u) = u^2/A"], {"u": ""}, draw.between(1.1, 3), conditions={"initial": "u = A"})
        )
    equation = f"-L^2*laplace(u) = {draw.between(3.8, 8)}*A*exp(u/A)"  # Bratu's has no solution beyond 3.51
    return ill_posed(draw, draw.recipe(1, [equation], {"u": ""}, conditions={"boundary": "u = 0"}))


def wrong_equation(draw: Draw) -> Case:
    data = [{"values": {"u": f"A/(1 + {draw.between(0.2, 2)}*S)"}, "points": draw.randint(20, 200)}]
    return ill_posed(
        draw,
        draw.recipe(0, ["T*dt(u) = -k*u"], {"u": ""}, 5, infer={"k": 1}, conditions={"initial": "u = A"}, data=data),
    )


FAMILIES: list[Family] = [no_constraint, resonance, backward_heat, contradiction, blow_up, wrong_equation]
