"""Signed overlap integrals between an ns or nd state and bound or free p states."""

import re
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options.base import Option
from hraman_cli.options.gas import MAX_LEVEL, AtomOptions
from hraman_cli.options.kinds import Flag, Kind, Number, Several, Whole
from hraman_cli.options.values import one_value
from hraman_cli.physics.atom.overlaps import bound_overlaps, free_overlaps, oscillator_strength
from hraman_cli.products.assembly import small_table
from hraman_cli.table import Column, Table

_ORBITALS = {"s": 0, "d": 2}
_BATCH = 4096  # the recurrence holds every lower level too


def _columns(free: bool) -> list[Column]:
    per = ", normalized per unit n'" if free else ""
    return [
        Column("n", "n' of the free p state, of energy 1/n'^2 Ry", "phys.atmol.qn", exact=True)
        if free
        else Column("n", "Level n of the p state", "phys.atmol.qn", kind="int"),
        Column("overlap", f"Radial dipole integral in Bohr radii{per}", "stat.value;phys.atmol.transition"),
        Column("overlap_squared", "Its square", "stat.value;phys.atmol.transition"),
        Column(
            "f", "df/dn'" if free else "Oscillator strength to the p state, negative downward", "phys.atmol.oscStrength"
        ),
    ]


class _State(NamedTuple):
    level: int
    orbital: int

    def __str__(self) -> str:
        return f"{self.level}{'sd'[self.orbital // 2]}"


class _StateName(Kind[_State]):
    python, limits = "str", f"1s to {MAX_LEVEL}s, or 3d to {MAX_LEVEL}d"

    def parse(self, value: object, label: str) -> _State:
        match = re.fullmatch(r"(\d{1,3})([sd])", str(one_value(value, label)).strip().lower())
        if not match or not _ORBITALS[match[2]] < int(match[1]) <= MAX_LEVEL:
            raise InputError(f"There is no final state {quoted(value)}. Give {self.limits}.")
        return _State(int(match[1]), _ORBITALS[match[2]])


class Options(AtomOptions):
    examples = ("hraman overlap 3d 2 3 4 5", "hraman overlap --free 1s 0.5 1 2")
    python_example = """
        >>> hraman_cli.overlap("1s", [2, 3])["overlap"].round(4).tolist()
        [1.2903, 0.5167]"""
    positional = ("state", "n")
    samples = ({"state": "1s", "n": 2},)

    state = Option(_StateName(), _State(1, 0), "The s or d state.", "STATE", argument=True, required=True)
    state.card("STATE", "the s or d state", lambda of: str(of.state))
    n = Option(
        Several(Number(1e-3, 1e9)), (), "Each p state.", "N...", label="n of a bound or free state", argument=True
    )
    free = Option(Flag(), False, "The p states are free, with energy 1/n^2 Rydbergs.")
    free.card("FREE", "whether the p states are free")


def build(options: Options) -> Table:
    levels, (level, orbital), free = options.levels, options.state, options.free
    if not options.n:
        raise MissingInput("Give the n of one or more p states after the state, such as: 2s 2 3 4.")
    label = "n of a bound p state (for others add --free)"
    p_states = np.array(options.n if free else [Whole(2, 10**9).parse(n, label) for n in options.n])
    batches = np.split(p_states.astype(float), range(_BATCH, len(p_states), _BATCH))
    overlap = np.concatenate(
        [(free_overlaps if free else bound_overlaps)(level, batch)[orbital // 2][-1] for batch in batches]
    )
    gap = 1 / level**2 + (1 if free else -1) / p_states**2
    size = levels.mass_factor / levels.charge
    rows = {
        "n": p_states,
        "overlap": overlap * size,
        "overlap_squared": (overlap * size) ** 2,
        "f": oscillator_strength(overlap, gap, orbital) * levels.strength_factor,
    }
    return small_table(options, _columns(free), rows)
