"""A working folder in which a history runs its studies, with a record of what the model was asked."""

import contextlib
import io
import json
import os
import runpy
import signal
import subprocess
import sys
import time
import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from unittest import mock

from combinations import checks
from combinations.studies import COARSE_MESH

import tradespace


@dataclass
class Ledger:
    """What was spent on one run folder."""

    #: The model's inputs in each evaluation.
    calls: list = field(default_factory=list)
    #: Evaluations that need no excuse in summary.json: lost in a kill, or asked for with --retry-failed.
    excused: int = 0
    #: Evaluations made for the run that this one starts from, and whether they must not be made again.
    inherited: list = field(default_factory=list)
    must_reuse: bool = False


class Bench:
    def __init__(self, study, home):
        self.home = home
        self.ledgers = defaultdict(Ledger)
        self.story, self.faults = [], []
        self._leg = 0
        self.write_files(study)

    def write_files(self, study):
        for name, text in study.files().items():
            (self.home / name).write_text(text)

    def fault(self, kind, detail):
        self.faults.append(f"{kind}: step {len(self.story)}: {detail}")

    def report(self):
        steps = [f"  step {number}: {step}" for number, step in enumerate(self.story, 1)]
        more = [f"and {len(self.faults) - 12} more"] * (len(self.faults) > 12)
        return "\n".join([*steps, *self.faults[:12], *more])

    def run(self, study, out="run", *, start_from=None, retry_failed=False, refusal=(), orders=None, **truth):
        """Runs a study to its end and checks it. Returns None if it is refused.

        A refusal is a fault unless it has one of the words in `refusal`. `truth` goes to `checks.check_run`.
        """
        orders = orders or {}
        self._begin(study, f"run into {out}", orders, start_from=start_from, retry_failed=retry_failed)
        try:
            with self._logged(out):
                result = self._call(out, study.workers, start_from, retry_failed)
        except tradespace.InputError as error:
            checks.check_refusal(self, str(error), refusal)
            return None
        except tradespace.ModelError:
            # Right only if every design fails, which the checks see from the rows.
            result = tradespace.load(self.home / out)
            if (result.evaluations["status"] != "failed").any():
                raise
        if orders.get("then") == "glitch":
            truth["glitched"] = next(iter(self.ledgers[out].calls[orders["at"] - 1 :]), None)
        checks.check_run(self, study, result, out, outage=orders.get("outage"), **truth)
        return result

    def interrupt(self, study, at, out="run", *, retry_failed=False, outage=None):
        """Ctrl-C during the model's evaluation number `at`, if there are that many."""
        if os.name != "posix":  # where a worker cannot pass Ctrl-C on
            study = study.copy()
            study.file["evaluation"].pop("asynchronous", None)
        orders = {"at": at, "then": "interrupt", "outage": outage or {}}
        self._begin(study, f"run into {out}", orders, retry_failed=retry_failed)
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with self._logged(out) as calls, contextlib.suppress(KeyboardInterrupt, tradespace.ModelError):
                self._call(out, None, None, retry_failed)
        finally:
            signal.signal(signal.SIGINT, handler)
        self._excuse_kill(study, out, calls)

    def kill(self, study, at, out="run"):
        """The same with SIGKILL, for a run in a process of its own."""
        self._begin(study, f"run into {out}", {"at": at, "then": "hang"})
        command = [sys.executable, "-m", "tradespace", "run", "study.toml", "--out", out, "--no-report"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with self._logged(out) as calls, subprocess.Popen(command, cwd=self.home, **quiet) as process:
            while process.poll() is None and not (self.home / "hanging.log").exists():
                time.sleep(0.05)
            time.sleep(1.5)  # finished evaluations are promised to reach the disk within a second
            process.kill()
        if not calls:
            self.fault("crash", f"the command ended with {process.returncode} before it called the model")
        self._excuse_kill(study, out, calls)

    def command(self, study, *arguments, out, slow=False, verb=("run", "study.toml", "--no-report")):
        """`tradespace run` in this process, into the default folder `out`. Returns what it printed."""
        self._begin(study, " ".join(["tradespace", *verb, *arguments]), {"slow": slow})
        printed = io.StringIO()
        with (
            self._logged(out),
            contextlib.chdir(self.home),
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(io.StringIO() if "--json" in arguments else printed),
            contextlib.suppress(SystemExit),
            mock.patch("sys.argv", ["tradespace", *verb, *arguments]),
            mock.patch("signal.signal"),
        ):
            runpy.run_module("tradespace", run_name="__main__")
        # The brief's own scenarios come last. They are counted as checks, and are no part of the search.
        ledger = self.ledgers[out]
        searched = checks.scenarios_in(study, ledger.calls)[: study.samples]
        ledger.calls = [
            x for x in ledger.calls if all(y in searched for y in checks.scenarios_in(study, [x]))
        ]
        return printed.getvalue()

    def fit(self, study, out):
        self._begin(study, f"fit into {out}", {})
        with self._logged(out):
            found = tradespace.fit(
                self.home / "study.toml", self.home / out, workers=study.workers, report=False
            )
        if abs((value := found.parameters.loc["wear", "value"]) - study.inputs["wear"]) > 1e-9:
            self.fault("wrong fit", f"wear is {value}")

    def explain(self, study, result, out="run"):
        self._begin(study, f"explain {out}", {})
        if len(result.front):
            with self._logged("explanations"), contextlib.redirect_stderr(io.StringIO()):
                found = tradespace.explain(self.home / out, budget=150 * study.calls_per_design)
            checks.check_explanation(self, study, result, found.to_dict())

    def excuse_retry(self, study, out="run"):
        """Failed rows are evaluated again outside the budget, and new leaders are confirmed again."""
        failed, ledger = tradespace.load(self.home / out).evaluations["status"] == "failed", self.ledgers[out]
        if self.excuse_fresh_start(out):
            return
        ledger.excused += int(failed.sum()) * study.calls_per_design * study.calls_per_evaluation
        if self.summary(out)["confirmed"]:
            ledger.excused += max(len(ledger.calls) - len(failed) * study.calls_per_design, 0)

    def summary(self, out):
        return json.loads((self.home / out / "summary.json").read_text())

    def _call(self, out, workers, start_from, retry_failed):
        return tradespace.run(
            self.home / "study.toml",
            self.home / out,
            workers=workers,
            report=False,
            start_from=[self.home / start_from] if start_from else [],
            retry_failed=retry_failed,
        )

    def _begin(self, study, what, orders, **options):
        self._leg += 1
        details = [f"{name}={value}" for name, value in (options | orders).items() if value]
        self.story.append(", ".join([what, f"budget={study.budget}", *details]))
        for name in ("study.toml", f"step-{self._leg}.toml"):
            (self.home / name).write_text(study.toml())
        (self.home / "orders.log").write_text(json.dumps(orders | {"leg": self._leg, "run_pid": os.getpid()}))

    @contextlib.contextmanager
    def _logged(self, out):
        calls = []
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield calls
        finally:
            for log in self.home.glob(f"calls-{self._leg}-*.log"):
                calls += map(json.loads, log.read_text().splitlines())
            rows = [row for call in calls for row in call["rows"]]
            self.ledgers[out].calls += [row for row in rows if row.get("mesh") != COARSE_MESH]
            self.story[-1] += f" ({len(rows)} evaluations)"

    def excuse_fresh_start(self, out):
        """A run in which every design has failed starts afresh. Returns whether this is one."""
        status, ledger = tradespace.load(self.home / out).evaluations["status"], self.ledgers[out]
        if afresh := len(status) > 0 and (status == "failed").all():
            ledger.excused = max(ledger.excused, len(ledger.calls))
        return afresh

    def _excuse_kill(self, study, out, calls):
        """What was in flight is paid for again, and a killed process may not have saved its counts."""
        self.excuse_fresh_start(out)
        # A function that fails is tried with numbers and with arrays, and failed calls are not kept.
        failing = sum(
            call["raised"] for call in calls[-2 * study.calls_per_design * study.calls_per_evaluation :]
        )
        in_flight = max(study.calls_per_design * study.calls_per_evaluation, failing)
        batches = [call for call in calls if len(call["rows"]) > 1]
        if study.cases or study.others:
            # Linked rows wait a moment for each other, and no call of a quick batched model is logged.
            unkept = calls if batches else [call for call in calls if call["raised"]]
        else:
            unkept = [call for call in batches if call["raised"]]
        lost = sum(len(call["rows"]) for call in unkept)
        uncounted_checks = (
            study.calls_per_evaluation
            if "vectorized" in study.file["evaluation"] or study.repeats > 1
            else 7 + study.calls_per_evaluation
        )
        self.ledgers[out].excused += in_flight + lost + uncounted_checks
