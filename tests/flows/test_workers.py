"""The order in which a run's tasks reach its workers."""

import pytest

from tests.commands import spawn
from tests.support import make_project

pytestmark = pytest.mark.slow

PARTS = 40
PLUGINS = f"""
import time
from pathlib import Path

from prudens.plugin import ModelSpec, Steps

LOG = Path(__file__).with_name("log")


def log(context, name="totals"):
    with LOG.open("a") as file:
        print(name, file=file)
    time.sleep(0.1)


def wait_for_a_part(context):
    while not LOG.exists():
        time.sleep(0.01)
    time.sleep(0.3)


MANY_STEPS = Steps(lambda context: [str(part) for part in range({PARTS})], log)
LATE_STEPS = Steps(wait_for_a_part, finish=log)
many = ModelSpec(name="many", title="Many", steps="paced:MANY_STEPS")
late = ModelSpec(name="late", title="Late", steps="paced:LATE_STEPS")
"""


def test_a_lone_step_does_not_queue_behind_another_models_many_parts(tmp_path, api):
    (record := tmp_path / "paced-1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Name: paced\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[prudens.models]\nmany=paced:many\nlate=paced:late\n")
    (tmp_path / "paced.py").write_text(PLUGINS)
    settings = 'plugins = ["many", "late"]\n[compute]\nworkers = 2'
    folder = make_project(tmp_path / "project", settings, entities="entity,rating\nAlfa,AA")

    environment = api.env | {"PYTHONPATH": str(tmp_path)}
    spawn(folder, "run", "--as-of", "2010-06", "--only", "many,late", env=environment).ok()

    order = (tmp_path / "log").read_text().split()
    assert sorted(order) == sorted([*map(str, range(PARTS)), "totals"])
    assert order.index("totals") < PARTS / 2
