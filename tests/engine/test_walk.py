"""The order in which the walk hands out steps, on an executor that computes nothing."""

import math

from prudens.engine.stage import Outcome, Output, Stage, Step
from prudens.engine.walk import walk

ROSTER, CREDIT, STRESS = Step("roster", "product"), Step("credit"), Step("stress")
GRAPH = {ROSTER: [], CREDIT: [ROSTER], STRESS: [CREDIT]}
PARTS = [Step("credit", "part", bank) for bank in "ABCDEF"]
TOTALS = Step("credit", "finish")


class Recorder:
    """Ends steps in the order in which they came, and records how it was called."""

    def __init__(self, folder, rounds, failing=(), capacity=math.inf):
        self.stage, self.rounds, self.failing = Stage(folder), rounds, failing
        self.capacity, self.queue, self.after, self.longest_queue = capacity, [], {}, 0

    def submit(self, step, after):
        assert all(map(self.stage.outcome, after))
        self.after[step] = list(after)
        self.queue.append(step)
        self.longest_queue = max(self.longest_queue, len(self.queue))

    def next_ended(self):
        step = self.queue.pop(0)
        failure = "It failed." if step in self.failing else None
        rounds = self.rounds if step == CREDIT else []
        self.stage.record(step, Outcome(Output(), rounds, failure=failure))
        return step

    def walk(self, **options):
        return walk(self.stage, GRAPH, self, **options)


def test_each_step_follows_the_last_steps_of_what_it_needs(tmp_path):
    recorder, shown = Recorder(tmp_path, [PARTS, [TOTALS]]), []
    last = recorder.walk(progress=lambda *told: shown.append(told))
    assert recorder.after == {
        ROSTER: [],
        CREDIT: [ROSTER],
        **{part: [CREDIT] for part in PARTS},
        TOTALS: PARTS,
        STRESS: [TOTALS],
    }
    assert last == {ROSTER: [ROSTER], CREDIT: [TOTALS], STRESS: [STRESS]}
    assert [done for owner, done in shown if owner == "credit"] == [n / 8 for n in range(9)]


def test_a_failed_part_ends_its_own_model_alone(tmp_path):
    recorder = Recorder(tmp_path, [PARTS, [TOTALS]], failing=[ROSTER, PARTS[0]])
    recorder.walk()
    assert list(recorder.after) == [ROSTER, CREDIT, *PARTS, STRESS]


def test_a_models_last_parts_are_handed_out_as_workers_fall_idle(tmp_path):
    recorder = Recorder(tmp_path, [PARTS], capacity=2)
    recorder.walk()
    assert list(recorder.after) == [ROSTER, CREDIT, *PARTS, STRESS]
    assert recorder.longest_queue == 3


def test_an_executor_of_whole_models_gets_no_parts(tmp_path):
    recorder = Recorder(tmp_path, [PARTS, [TOTALS]])
    recorder.walk(by_part=False)
    assert recorder.after == GRAPH
