"""The stress test on a synthetic national register, and its loan channel beside CreditRisk+."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.country import AS_OF, write_country
from benchmarks.harness import Figure, in_new_process, prudens
from prudens.models.contagion import build_network
from prudens.models.creditrisk import Banding, Portfolio, convert_pd, loss_distribution
from prudens.models.stress import System, pool_loans, simulate

LEVELS = [0.9, 0.95, 0.99, 0.999]
# Fernández's quarterly PDs by rating, and the variances of two of his factors.
PDS, VARIANCES = [0.00707, 0.02043, 0.0327, 0.09144], [0.3391, 1.7991]


def run():
    yield from national_register()
    for months in (3, 12):
        yield from beside_creditrisk(months)


def national_register(loans=10_000_000, banks=50):
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        in_new_process(write_country, project, loans, banks)
        prudens(project, "ingest")
        used = prudens(project, "run", "--as-of", str(AS_OF), "--only", "stress")
        check(project, banks)
    case = f"`prudens run --only stress`: 100,000 joint draws, {banks} banks, {loans:,} loans"
    yield Figure(f"{case}: time", f"{used.seconds:.1f} s", "under 60 s", used.seconds < 60)
    yield Figure(f"{case}: memory", f"{used.peak_gb:.2f} GB", "under 2 GB", used.peak_gb < 2)


def check(project, banks):
    import duckdb

    with duckdb.connect(project / "warehouse" / "prudens.duckdb", read_only=True) as results:
        found = results.execute("""
            SELECT count(*), min(draws),
                (SELECT count(*) FROM stress_by_channel WHERE level = 0.99 AND es > 0),
                (SELECT count(instability) FROM stress_scenarios WHERE kind = 'past'),
                (SELECT abs(sum(es) / (SELECT sum(es) FROM stress_system) - 1) < 1e-9
                 FROM stress_contributions)
            FROM stress_banks
        """).fetchone()
    if found != (banks, 100_000, 3, 40, True):
        raise AssertionError(f"the run is incomplete: {found}")


def beside_creditrisk(months, borrowers=20_000, draws=1_000_000):
    random = np.random.default_rng(1)
    rating = random.choice(4, borrowers, p=[0.6, 0.25, 0.1, 0.05])
    pds = convert_pd(PDS, months / 3)[rating]
    book = Portfolio(random.lognormal(0, 1.8, borrowers), pds, [0.13, 0.87], VARIANCES)
    exact = loss_distribution(book, LEVELS, Banding(tolerance=0.0005)).var
    system = System(build_network([[0]], [1], [1]), pool_loans([book]))
    poisson, single = (simulate(system, draws=draws, poisson=p).total.var for p in (True, False))
    case = f"{borrowers:,} borrowers over {months} months, VaR at 90, 95, 99 and 99.9%"
    errors = np.abs(poisson.value - exact) / poisson.se
    yield Figure(
        f"{case}: Poisson draws against CreditRisk+",
        f"{changes(poisson.value, exact)}; at most {errors.max():.1f} standard errors",
        "within 3 standard errors",
        bool(errors.max() < 3),
    )
    yield Figure(f"{case}: single defaults against Poisson", changes(single.value, poisson.value))


def changes(new, old):
    return ", ".join(f"{change:+.2%}" for change in new / old - 1)
