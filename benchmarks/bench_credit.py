"""CreditRisk+ beside the `aggregate` package, and on a synthetic national register."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmarks.country import write_loans
from benchmarks.harness import Figure, in_new_process, processor_time, prudens
from prudens.models.creditrisk import Portfolio, loss_distribution

LEVELS = [0.9, 0.95, 0.99, 0.999]
VARIANCES = [0.3, 0.8, 1.8]
SETTINGS = '[credit]\nfactors = { DETTOT = "down", IMSREAL = "down", TASA = "up", UBI = "up" }\n'


def run():
    yield beside_aggregate()
    yield from national_register()


def beside_aggregate():
    random = np.random.default_rng(1)
    exposure = random.lognormal(10, 1.2, 100_000)
    pd = random.choice([0.007, 0.02, 0.033, 0.09], len(exposure), p=[0.6, 0.25, 0.1, 0.05])
    sector = random.integers(0, 3, len(exposure))

    def ours():
        return loss_distribution(Portfolio(exposure, pd, np.eye(3), VARIANCES, sector), LEVELS).var

    ours()
    seconds, var = processor_time(ours, 15)
    # The peer is spared the search for a range, and gets the fewest buckets that agree to 0.1%.
    for log2 in range(10, 21):
        bucket = 2 * var[-1] / 2**log2
        gap = np.abs(aggregate_var(exposure, pd, sector, log2, bucket) / var - 1).max()
        if gap < 1e-3:
            break
    else:
        raise AssertionError(f"aggregate's VaR differs by {gap:.2%}")
    peer, _ = processor_time(lambda: aggregate_var(exposure, pd, sector, log2, bucket), 15)
    return Figure(
        "100,000 loans in 3 sectors, VaR at 4 levels, processor time",
        f"{seconds * 1000:.0f} ms; aggregate {peer * 1000:.0f} ms with 2^{log2} buckets "
        f"({peer / seconds:.1f} times), VaR within {gap:.3%}",
        "5 times faster than aggregate",
        peer >= 5 * seconds,
    )


def aggregate_var(exposure, pd, sector, log2, bucket):
    """Each sector is a gamma-mixed Poisson sum.

    As in Prudens, a loan's PD is split between the two nearest buckets, which keeps its mean loss.
    """
    import aggregate

    sectors = []
    for k, variance in enumerate(VARIANCES):
        above, lower = np.modf(exposure[sector == k] / bucket)
        buckets = np.append(lower, lower + 1).astype(int)
        rates = np.bincount(buckets, np.ravel(pd[sector == k] * [1 - above, above]))
        held = np.flatnonzero(rates)
        sectors.append(
            aggregate.Aggregate(
                f"sector{'ABC'[k]}",
                exp_en=rates.sum(),
                sev_name="dhistogram",
                sev_xs=held * bucket,
                sev_ps=rates[held] / rates.sum(),
                freq_name="gamma",
                freq_a=variance**0.5,
            )
        )
    book = aggregate.Portfolio("book", sectors)
    book.update(log2, bucket, approximation="exact", add_exa=False)
    return np.array([book.q(level) for level in LEVELS])


def national_register(loans=10_000_000):
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        (project / "data").mkdir()
        (project / "prudens.toml").write_text(SETTINGS, encoding="utf-8")
        for name in ("default_history", "macro_factors"):
            source = files("prudens.demo") / "papers" / f"uruguay_{name}.csv"
            shutil.copyfile(str(source), project / "data" / f"{name}.csv")
        # Apart, so that the memory which they leave behind is not counted.
        in_new_process(write_loans, project / "data" / "loans.csv", loans)
        prudens(project, "ingest")
        used = prudens(project, "run", "--as-of", "2010-06-30", "--only", "credit")
        found = prudens(project, "sql", CHECK, "--format", "csv").printed.split()[-1]
    if found != "50,40,true,true":
        raise AssertionError(f"the run is incomplete: {found}")
    case = f"`prudens run` on {loans:,} loans in 50 banks, 40 scenarios and contributions"
    yield Figure(f"{case}: time", f"{used.seconds:.1f} s", "under 60 s", used.seconds < 60)
    yield Figure(f"{case}: memory", f"{used.peak_gb:.2f} GB", "under 2 GB", used.peak_gb < 2)


CHECK = """
    SELECT count(DISTINCT bank), count(DISTINCT scenario),
        bool_and(error_bound <= 0.005 * var)::VARCHAR,
        (SELECT (abs(sum(var) / (SELECT sum(var) FROM credit_adequacy) - 1) < 1e-9)::VARCHAR
         FROM borrower_contributions)
    FROM credit_scenarios
"""
