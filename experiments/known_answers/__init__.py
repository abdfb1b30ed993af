"""Figures from outside kofn, each with the case that should give it.

A source yields its checks, and its docstring is the credit that docs/validation.md prints beside them.
"""

from experiments.known_answers import closed_forms, derating_chain, implementations, plant_theory, published, standby

SOURCES = {
    "published": (published.ieee_rts, published.limited_teams, published.ten_out_of_thirteen),
    "theory": (
        derating_chain.derating_chain,
        closed_forms.closed_forms,
        standby.cold_standby,
        standby.standby_chain,
        plant_theory.proof_tests,
        plant_theory.age_replacement,
        plant_theory.block_replacement,
        plant_theory.spares,
        plant_theory.known_ages,
        plant_theory.production,
    ),
    "implementations": (implementations.wind_farm, implementations.duty_standby, implementations.offshore),
}
