"""Run the benchmarks named, or all, each in a process of its own, and print their figures."""

import argparse
from pathlib import Path

import psutil

from benchmarks.harness import Figure, in_new_process, measure

TOPICS = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))


def as_markdown(figures: list[Figure]) -> str:
    verdicts = {True: "yes", False: "**no**", None: ""}
    rows = [f"| {f.case} | {f.reached} | {f.aim} | {verdicts[f.met]} |" for f in figures]
    return "\n".join(["| case | reached | aim | met |", "|---|---|---|---|", *rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="topic", help=", ".join(TOPICS))
    for topic in parser.parse_args().topics or TOPICS:
        psutil.cpu_times_percent()
        figures = in_new_process(measure, topic)
        # On a virtual machine, others' work shows as stolen time, and stretches every figure.
        if stolen := round(getattr(psutil.cpu_times_percent(), "steal", 0)):
            figures.append(Figure("processor time taken by the host meanwhile", f"{stolen}%"))
        print(f"### {topic}\n\n{as_markdown(figures)}\n", flush=True)


if __name__ == "__main__":
    main()
