"""A run from start to finish: tasks out, chunks to disk, and then the results put in place together."""

import errno
import hashlib
import json
import shutil
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol

from eewsim.errors import InputError, Problem, Warn, did_you_mean, refuse, warn_in_python
from eewsim.execution.compiling_ahead import compiling_ahead
from eewsim.execution.packing import code_of_own_parts
from eewsim.execution.precision import StoppingRule
from eewsim.execution.spawned import Work
from eewsim.execution.workers import perform_all
from eewsim.paths import PathLike, user_path
from eewsim.results.names import safe_name
from eewsim.results.output import WORK, Output, claimed
from eewsim.results.snapshot import self_contained
from eewsim.results.stored import Run, stored_fingerprint
from eewsim.results.swapping import listed_files
from eewsim.results.writing import write_run
from eewsim.scenario.loading.given import stored_name
from eewsim.simulation.batches import Batch, among
from eewsim.simulation.false_alarms.tasks import disturbance_tasks
from eewsim.simulation.rows import columns_for
from eewsim.simulation.simulator import Simulator
from eewsim.simulation.tasks import Chunk, tasks_of
from eewsim.version import __version__
from eewsim.world.world import World

Progress = Callable[[int, int], None]
"""Told how much is done, and of how much."""


class Named(Work, Protocol):
    """A task of a run: `name` is that of its chunk, and `size` its share of the progress."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> int: ...


Perform = Callable[[list[Named]], Generator[tuple[Named, Chunk], None, None]]


def output_folder(given: PathLike | None, name: str) -> Path:
    """The folder for results: the one that the user gave, or else `outputs/<name>`."""
    return Path("outputs") / safe_name(name) if given is None else user_path(given)


def only_networks(world: World, names: Sequence[str]) -> World:
    """The world with just the named networks, each with all of its swept variants. No names keeps all."""
    families = {
        design.name: design.name.split("[")[0] if design.swept else design.name for design in world.designs
    }
    for name in names:
        if name not in families and name not in families.values():
            raise refuse(
                f"has no network called {name!r}", did_you_mean(name, families), world.path, "--network"
            )
    designs = tuple(d for d in world.designs if not names or d.name in names or families[d.name] in names)
    return replace(world, designs=designs)


def run_world(
    world: World,
    scenario_yaml: str,
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Progress | None = None,
    warn: Warn = warn_in_python,
    finish: Callable[[Run], None] | None = None,
) -> Run:
    """Simulate and store a world. `finish` may add files to the run before it is put in place."""
    _require_work(world, workers)
    inputs = [path for path in world.checksums if not stored_name(path)]
    checksums = {stored_name(path) or path: checksum for path, checksum in world.checksums.items()}
    world = replace(self_contained(world), checksums=checksums)
    fingerprint = _fingerprint(world, scenario_yaml)
    if resume and stored_fingerprint(folder) == fingerprint and not (folder / WORK).exists():
        return Run(folder)
    rule = StoppingRule(world)
    with ExitStack() as stack:
        if world.signals == "waveform" and not scheduler and workers != 1:
            stack.enter_context(compiling_ahead())
        simulator = Simulator(world)
        listed: list[Named] = [*tasks_of(world), *disturbance_tasks(simulator)]
        output = stack.enter_context(claimed(folder))
        chunks = _Chunks(output, fingerprint)
        if resume and chunks.are_in_place():
            shutil.rmtree(output.work, ignore_errors=True)
            return Run(folder)
        chunks.begin(resume, force, inputs)
        with chunks.guarded():

            def results() -> Iterator[Chunk]:
                yield from (chunks.load(task.name) for task in listed)
                yield from (among(chunks.load(batch.name), len(batches)) for batch in batches)

            while True:
                batches = [Batch(number + 1) for number in range(rule.batches)]
                perform = partial(perform_all, simulator, workers=workers, scheduler=scheduler, warn=warn)
                chunks.complete([*listed, *batches], perform, progress)
                if not rule.wants_more(results()):
                    break
            with output.staged() as stage:
                write_run(
                    stage,
                    world,
                    scenario_yaml,
                    columns_for(d.network for d in simulator.deployments),
                    results(),
                    disturbed=bool(world.scenario.disturbances and world.scenario.disturbances.causes),
                    fingerprint=fingerprint,
                    **rule.summary(),
                )
                if finish:
                    finish(Run(stage))
        return Run(folder)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run, with how to go on."""


class _Chunks:
    """The finished tasks of an unfinished run. Each is one file, which is either whole or absent."""

    def __init__(self, output: Output, fingerprint: str) -> None:
        self._output, self._folder, self._fingerprint = output, output.chunks, fingerprint
        self._stamp = self._folder / "fingerprint"
        self._forced = self._folder / "forced"
        """Lists the earlier results that `--force` gave this run leave to replace."""

    def are_in_place(self) -> bool:
        """Whether this very run is finished here, though it may have been killed before it cleared up."""
        if stored_fingerprint(self._output.folder) != self._fingerprint:
            return False
        return self._begun() is None or (self._begun() == self._fingerprint and bool(self._at_risk()))

    def begin(self, resume: bool, force: bool, inputs: Sequence[str]) -> None:
        """Start afresh or go on, unless that would cost something that the user has not given up."""
        going_on = resume and self._stamp.is_file()
        if resume:
            self._require_resumable(force)
        self._output.require_free(force or resume)
        self._output.spare(inputs)
        if not going_on:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder.mkdir(parents=True)
        self._write(self._forced, json.dumps(sorted(self._output.ours)))
        self._write(self._stamp, self._fingerprint)

    def _require_resumable(self, force: bool) -> None:
        folder, begun, at_risk = self._output.folder, self._begun(), self._at_risk()
        if begun not in (None, self._fingerprint):
            cause = "the scenario, its files or parts, the networks chosen or eewsim has changed since this run began"
            raise refuse(cause, "Undo the change, or start again with --force in place of --resume.", folder)
        if force or not at_risk:
            return
        if begun:
            cause = f"has gained other results since this run began, such as {min(at_risk)}"
            raise refuse(cause, "Move them away, or add --force to --resume to replace them.", folder)
        if stored_fingerprint(folder):
            cause = "holds a finished run, and the scenario or its files have changed since"
        else:
            cause = "holds other results, and no run to resume"
        raise refuse(cause, "Choose another folder with -o, or use --force to replace what is there.", folder)

    def _begun(self) -> str | None:
        return self._stamp.read_text(encoding="utf-8") if self._stamp.is_file() else None

    def _at_risk(self) -> set[str]:
        """The results that finishing would replace without leave."""
        return self._output.ours - listed_files(self._forced, self._output.folder)

    def complete(self, tasks: Sequence[Named], perform: Perform, progress: Progress | None) -> None:
        """Perform and save those of the tasks that are not done."""
        left = [task for task in tasks if not self.has(task.name)]
        total = sum(task.size for task in tasks)
        done = total - sum(task.size for task in left)
        if progress:
            progress(done, total)
        with closing(perform(left)) as results:
            for task, chunk in results:
                self.save(task.name, chunk)
                done += task.size
                if progress:
                    progress(done, total)

    def has(self, name: str) -> bool:
        """A file cut short by a power failure counts as absent."""
        try:
            self.load(name)
        except (OSError, ValueError):
            return False
        return True

    def save(self, name: str, chunk: Chunk) -> None:
        self._write(self._folder / f"{name}.json", json.dumps(chunk))

    def load(self, name: str) -> Chunk:
        chunk: Chunk = json.loads((self._folder / f"{name}.json").read_bytes())
        return chunk

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Whatever stops the run, keep the chunks and say how to go on."""
        go_on = (
            f"The work so far is kept in {self._output.folder}: repeat the command with --resume to finish."
        )
        try:
            yield
        except BaseException as error:
            if not self._output.has_unfinished_run:
                shutil.rmtree(self._folder, ignore_errors=True)
                go_on = "Nothing had finished yet: repeat the same command, with or without --resume."
            if isinstance(error, KeyboardInterrupt):
                raise Interrupted(f"Stopped. {go_on}") from None
            if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise OSError(
                    f"the results cannot be written: {error.strerror}. Make room. {go_on}"
                ) from error
            error.add_note(go_on)
            raise

    @staticmethod
    def _write(path: Path, text: str) -> None:
        draft = path.with_suffix(".draft")
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)


def _require_work(world: World, workers: int | None) -> None:
    problems = [
        Problem("has no stations", "Add some, or widen the region.", world.path, f"networks.{design.name}")
        for design in world.designs
        if not design.stations
    ]
    if not world.designs:
        problems.append(Problem("has no networks to simulate", "Add one under `networks`.", world.path))
    if not len(world.earthquakes):
        problems.append(
            Problem("has no earthquakes to simulate", "Add some under `earthquakes`.", world.path)
        )
    if workers is not None and workers < 1:
        problems.append(Problem("must be 1 or more", "Leave it out to use all cores.", place="--workers"))
    if problems:
        raise InputError(*problems)


def _fingerprint(world: World, scenario_yaml: str) -> str:
    facts = [__version__, scenario_yaml, world.checksums, [(d.name, d.algorithm) for d in world.designs]]
    return hashlib.sha256(
        json.dumps([*facts, *code_of_own_parts(world)], sort_keys=True).encode()
    ).hexdigest()
