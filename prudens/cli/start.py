"""`demo` and `init`."""

from pathlib import Path
from typing import Annotated

import typer

from prudens.cli.console import remark, say


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder.")] = Path(
        "prudens-demo"
    ),
) -> None:
    """Write an example project with a synthetic banking system, and run it."""
    from prudens.cli.progress import orchestrated
    from prudens.demo.example import AS_OF, EARLIER, write_example
    from prudens.engine.project import Project

    folder = context.obj / folder
    write_example(folder)
    remark(f"The example is in {folder}. A first run compiles the models, which takes a minute.")
    project = Project.load(folder)
    with orchestrated(project):
        from prudens.demo.history import store_earlier_date
        from prudens.flows.progress import listener
        from prudens.flows.run import supervisory_run

        activity = f"the earlier date, {EARLIER}"
        listener.get().advance(activity, 0)
        store_earlier_date(project)
        listener.get().advance(activity, 1)
        stored = supervisory_run(str(project.folder), AS_OF)

    from prudens.cli.summary import print_summary

    print_summary(project, stored)
    named = f'"{folder}"' if " " in str(folder) else folder
    remark(f"\nNext: prudens -C {named} explain {EARLIER} {AS_OF}")
    remark(f"      prudens -C {named} show credit_loss")
    remark(f"      prudens -C {named} backfill --from 2008Q1 --to 2010Q2")


def init(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make it.")] = Path(),
) -> None:
    """Make an empty project: short settings, and a template for each dataset."""
    from prudens.demo.empty import write_empty_project

    folder = context.obj / folder
    write_empty_project(folder)
    say(f"Made a project in {folder.resolve()}.")
    say("Fill or replace the templates in data/ (leave those you lack), then run `prudens check`.")
