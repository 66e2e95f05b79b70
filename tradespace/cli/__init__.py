"""The `tradespace` command. Each command imports what it needs when it runs, so that --help is quick."""

import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

import typer

from tradespace.errors import InputError, ModelError
from tradespace.views.terminal.console import say, warn

from . import compare, evaluate, explain, fit, plot, problems, report, run, score, suggest, validate

app = typer.Typer(
    help="Design optimization and trade studies from one study file.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command("list")(problems.list_all)
app.command()(problems.show)
app.command()(problems.new)
app.command("eval")(evaluate.evaluate)
app.command()(fit.fit)
app.command()(run.run)
app.command()(suggest.suggest)
app.command()(score.score)
app.command()(compare.compare)
app.command()(plot.plot)
app.command()(report.report)
app.command()(explain.explain)
app.command()(validate.validate)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"tradespace {version('tradespace')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _plain_if_ours(show: Callable[..., None]) -> Callable[..., None]:
    def showwarning(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if category.__module__.startswith("tradespace."):
            warn(f"warning: {message}")
        else:
            show(message, category, *rest, **more)

    return showwarning


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    # A batch system's polite kill saves what has finished, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _plain_if_ours(warnings.showwarning)
            app(prog_name="tradespace")
    except (InputError, ModelError, OSError) as error:
        warn(f"error: {error}")
        sys.exit(1 if isinstance(error, ModelError) else 2)
