# The hooks run the project's own checks, so they use the same releases of the tools as CI.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and import-linter
        entry: uv run --group lint python -m tools.check lint
        language: system
        pass_filenames: false
        types_or: [python, toml, markdown]
        stages: [pre-commit]
      - id: types-and-site
        name: mypy and the manual
        entry: uv run --group lint --group docs python -m tools.check types site
        language: system
        pass_filenames: false
        stages: [pre-push]

default_install_hook_types: [pre-commit, pre-push]
