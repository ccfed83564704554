"""One module for each package, which `packaging/build` finds by itself.

The first line of a module's docstring describes it in `--help`. It has `build(job: Job) -> list[Path]`, which writes
files into `job.dist` and returns them. One that only some systems can build also has `obstacle() -> str | None`.
"""
