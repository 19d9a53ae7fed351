"""The list of these families, and those that put two kinds into one system."""

from collections.abc import Callable

from cases import Case, Draw, Family
from faults import (
    blends,
    branches,
    derived,
    integrands,
    kinks,
    layers,
    norms,
    pieces,
    regrowth,
    scales,
    searches,
    singular,
    spectra,
    switches,
)
from faults.problem import Problem, stated

Maker = Callable[[Draw], Problem]

# One row for each kind. The problems of the first three lists share their domain, so any two form a system.
IN_TIME: list[list[Maker]] = [
    [switches.latent_lump, switches.switched_heater],
    [norms.extreme_oscillator, norms.runaway],
    [branches.monod_batch, branches.draining_tank, branches.logarithmic_decay],
    [regrowth.regrowth],
    [singular.singular_in_time],
]
ON_LINE: list[list[Maker]] = [
    [switches.conductivity_peak, switches.reaction_sheet],
    [integrands.window_on_line],
    [norms.extreme_line],
    [branches.monod_slab, branches.dead_core, branches.one_sided_spring],
    [singular.singular_on_line],
    [layers.exit_side, layers.standing_shock, layers.leaky_inlet],
    [kinks.exit_cost],
    [derived.layer_flux, derived.ripple_slope],
]
MARCHED: list[list[Maker]] = [
    [switches.latent_slab],
    [integrands.window_in_march],
    [searches.moving_spot],
    [norms.runaway_rod],
    [regrowth.regrowth_on_line],
    [kinks.kink],
    [derived.skin_flux],
]
OTHERS: list[list[Maker]] = [
    [integrands.window_in_plane, integrands.window_on_wall],
    [searches.thin_ring, searches.short_wall],
    [branches.radius_at_centre],
    [pieces.steady_pieces, pieces.marched_pieces],
    [spectra.delta_well, spectra.narrow_well, spectra.wall_state],
    [scales.density, scales.density_in_many_dimensions],
    [singular.singular_in_plane],
    [derived.corner_flux],
    [blends.blend_in_time, blends.blend_on_line],
]


def alone(make: Maker) -> Family:
    return lambda draw: stated(draw, make(draw))


def pair(kinds: list[list[Maker]]) -> Family:
    """The two share their patches, steps and verdict, so one's trouble can hide the other's."""

    def family(draw: Draw) -> Case:
        return stated(draw, *(draw.choice(kind)(draw) for kind in draw.sample(kinds, 2)))

    return family


FAMILIES: dict[str, Family] = {
    make.__name__: alone(make) for kind in IN_TIME + ON_LINE + MARCHED + OTHERS for make in kind
} | {"pair_in_time": pair(IN_TIME), "pair_on_line": pair(ON_LINE), "pair_marched": pair(MARCHED)}
