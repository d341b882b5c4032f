"""Signed overlap integrals between an ns or nd state and bound or free p states."""

import re
from typing import Any

import numpy as np

from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options import kinds as checks
from hraman_cli.options.gas import MAX_LEVEL, levels_named
from hraman_cli.physics.atom.overlaps import bound_overlaps, free_overlaps, oscillator_strength
from hraman_cli.products.assembly import small_table
from hraman_cli.table import Card, Column, Table

SAMPLE_CALLS = [{"state": "1s", "n": 2}]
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
            "f",
            "df/dn'" if free else "Oscillator strength to the p state, negative downward",
            "phys.atmol.oscStrength",
        ),
    ]


def _parse_state(state: Any) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,3})([sd])", str(state).strip().lower())
    if not match or not _ORBITALS[match[2]] < int(match[1]) <= MAX_LEVEL:
        raise InputError(f"There is no final state {quoted(state)}. Give 1s to {MAX_LEVEL}s, or 3d to {MAX_LEVEL}d.")
    return int(match[1]), _ORBITALS[match[2]]


def build(state: Any, n: Any = None, *, free: bool = False, constants: Any = "paper") -> Table:
    levels, (level, orbital) = levels_named(constants), _parse_state(state)
    if not (typed := checks.comma_list(n)):
        raise MissingInput("Give the n of one or more p states after the state, such as: 2s 2 3 4.")
    if free:
        p_states = np.array([checks.number(value, "n' of a free state", 1e-3, 1e9) for value in typed])
    else:
        p_states = np.array(
            [checks.whole(value, "n of a bound p state (for others add --free)", 2, 10**9) for value in typed]
        )
    batches = np.split(p_states.astype(float), range(_BATCH, len(p_states), _BATCH))
    overlap = np.concatenate(
        [(free_overlaps if free else bound_overlaps)(level, batch)[orbital // 2][-1] for batch in batches]
    )
    gap = 1 / level**2 + (1 if free else -1) / p_states**2
    # The reduced mass makes the atom larger by this factor, and its energies smaller.
    size = levels.mass_factor
    rows = {
        "n": p_states,
        "overlap": overlap * size,
        "overlap_squared": (overlap * size) ** 2,
        "f": oscillator_strength(overlap * size, gap / size, orbital),
    }
    settings = [
        Card("STATE", f"{level}{'sd'[orbital // 2]}", "the s or d state"),
        Card("FREE", bool(free), "whether the p states are free"),
    ]
    return small_table("overlap", levels, _columns(bool(free)), rows, settings)
