"""Answers from `cavea` that drawing wants, but must not wait for."""
from collections.abc import Callable, Hashable
from typing import Any, Optional

from ..core import queries
from ..core.jobs import Job, Worker
from ..core.scene import Balloon
from ..core.trouble import plain
from ..host import settings

_jobs: dict[Hashable, Job[Any]] = {}
_awaited: set[Job[Any]] = set()


def _look_up(key: Hashable, work: Callable[[Worker], Any]) -> tuple[Any, str]:
    """The answer or None, and why there will be none."""
    programs = settings.programs()
    if (programs, key) not in _jobs:
        _jobs[programs, key] = Job(programs, work)
        _awaited.add(_jobs[programs, key])
    future = _jobs[programs, key].future
    if not future.done():
        return None, ""
    error = future.exception()
    return (None, plain(error)) if isinstance(error, Exception) else (future.result(), "")


def balloon(preset_or_path: str) -> tuple[Optional[Balloon], str]:
    return _look_up(("balloon", preset_or_path),
                    lambda worker: queries.balloon(worker, preset_or_path))


def sound_cards() -> list[str]:
    return _look_up("sound cards", queries.sound_cards)[0] or []


def have_news() -> bool:
    done = {job for job in _awaited if job.future.done()}
    _awaited.difference_update(done)
    return bool(done)


def forget() -> None:
    _jobs.clear()
