"""Summaries and labelled frames."""

import doctest
import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

import prudens.models
from prudens.models._result import Result
from prudens.models.backtest import kupiec
from prudens.models.contagion import build_network, cascade, cascades
from prudens.models.stability import gaussian_measures
from prudens.models.stress import System, build_placements, simulate

CHAIN = build_network([[0, 5, 0], [0, 0, 5], [0, 0, 0]], [100] * 3, [20, 10, 10])
PACKAGES = [each.name for each in pkgutil.iter_modules(prudens.models.__path__, "prudens.models.")]
# What these functions return goes into a model, or has a summary of its own.
INPUTS = {"Network", "Loans", "Placements", "CimdoPrior", "Scorecard"}


def public_functions():
    for package in map(import_module, PACKAGES):
        found = (getattr(package, name) for name in getattr(package, "__all__", []))
        yield from filter(inspect.isfunction, found)


def test_arrays_become_columns_under_the_given_names():
    frame = cascade(CHAIN, [2]).to_frame(bank="ABC")
    assert frame.index.name == "bank"
    assert frame.loc["B"].to_dict() == {"failed": True, "rounds": 1, "losses": 5}
    batch = cascades(CHAIN, [[0, 0, 0], [0, 0, np.inf]]).to_frame(bank="ABC")
    assert batch["rounds"].unstack().to_numpy().tolist() == [[-1, -1, -1], [-1, 1, 0]]


def test_a_matrix_keeps_its_rows_and_columns_apart():
    # Independent, so the chance that one defaults given the other is its own PD.
    found = gaussian_measures([0.1, 0.2], 0.0)
    cells = found.to_frame("entity given_entity", entity="AB")["dependence"]
    assert (cells["A", "B"], cells["B", "A"]) == pytest.approx((0.1, 0.2))
    assert found.summary().figures["jpod_probability"] == pytest.approx(0.02)


def test_nested_estimates_come_with_their_errors_levels_and_channels():
    network = build_network([[0, 0], [5, 0]], [100, 100], [10, 10])
    found = simulate(System(network, None, build_placements([[16], [0]], [0.1], [[1]], 0.5)))
    # In a year of ten the first loses 8 abroad, and the second its claim of 5 on the first.
    banks = found.to_frame(bank="AB")
    assert abs(banks.loc["B", "contagion"] - 0.1) <= 4 * banks.loc["B", "contagion_se"]
    parts = found.to_frame("level channel bank", bank="AB")["by_channel_and_bank_var"]
    assert (parts[0.99, "placements", "A"], parts[0.99, "interbank", "B"]) == pytest.approx((8, 5))


def test_a_summary_prints_as_text_and_as_html_in_which_names_stay_text():
    summary = cascade(CHAIN, [2]).summary(bank=["<b>A", "B", "C"])
    assert str(summary).splitlines()[0] == "Cascade"
    assert str(summary).splitlines()[-2].split() == ["B", "True", "1", "5"]
    assert "&lt;b&gt;A" in summary._repr_html_()
    assert list(kupiec([True] + [False] * 99, 0.99).to_frame()) == ["statistic", "p_value"]


def test_wrong_labels_are_refused():
    end = cascade(CHAIN, [2])
    with pytest.raises(ValueError, match="bank has 2 label"):
        end.summary(bank="AB")
    with pytest.raises(ValueError, match="no axis 'banks'"):
        end.to_frame(banks="ABC")
    with pytest.raises(ValueError, match="no frame by 'level'"):
        end.to_frame("level")


def test_the_models_do_not_import_pandas_for_it():
    names = ", ".join(name for name in PACKAGES if not name.endswith("warning"))
    code = f"import sys, {names}; sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_result_of_a_public_function_is_one():
    returned = {inspect.signature(each).return_annotation for each in public_functions()}
    own = {k for k in returned if getattr(k, "__module__", "").startswith("prudens.")}
    assert {kind.__name__ for kind in own if not issubclass(kind, Result)} <= INPUTS


@pytest.mark.slow
def test_the_result_of_every_worked_example_can_be_summarised():
    seen = {}

    def keeping(function):
        def call(*arguments, **named):
            if isinstance(found := function(*arguments, **named), Result):
                seen[type(found)] = found
            return found

        return call

    for function in public_functions():
        names = vars(inspect.getmodule(function)) | {function.__name__: keeping(function)}
        for example in doctest.DocTestParser().get_examples(function.__doc__ or ""):
            exec(example.source, names)
    assert len(seen) > 30
    for kind, result in seen.items():
        summary = result.summary()
        assert summary.figures or summary.frames, kind
        assert kind.__name__ in str(summary)
