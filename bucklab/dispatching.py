"""Evaluating the missing runs of a plan on a cluster, and storing each as it arrives."""

import pickle
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.metadata import version

import cloudpickle
import numpy as np
from distributed import Client

from .doe.errors import InputError
from .planning import Plan
from .progress import Progress
from .store.journal import Record
from .store.resume import RowIndex
from .store.sheet import FAILED, Sheet
from .store.writer import Writer
from .workers.backlog import Backlog
from .workers.cluster import check_versions, default_workers, embedded_client, memory_share, remote_client
from .workers.dispatch import Dispatcher
from .workers.job import Job, Outcome, Run
from .workers.jobqueue import jobqueue_client


@contextmanager
def dispatcher_for(
    plan: Plan, rows: np.ndarray, client: Client | None, scheduler: str | None, workers: int | None
) -> Iterator[Dispatcher]:
    """A dispatcher of `rows` on a checked cluster. What the caller names comes before the study's [cluster]."""
    model, sheet, memory_limit = _packed(plan), plan.sheet, None
    with ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(remote_client(scheduler))
        elif client is None and workers is None and plan.study.cluster is not None:
            client = stack.enter_context(jobqueue_client(plan.study.cluster))
        if client is None:
            workers = min(workers or default_workers(), len(rows))
            client, memory_limit = stack.enter_context(embedded_client(workers)), memory_share(workers)
        elif not isinstance(client, Client) or client.asynchronous or client.status != "running":
            raise InputError(f"client = {client!r} must be an open, synchronous distributed.Client")
        else:
            check_versions(client)
        token = f"bucklab-{uuid.uuid4().hex}"
        job = Job(token, version("bucklab"), model, plan.model.version, sheet.fixed, plan.study.timeout, memory_limit)
        spare = 0 if memory_limit else 1
        yield Dispatcher(client, job, Backlog(rows, plan.costs), lambda row: _run_in(sheet, row), spare)


def _packed(plan: Plan) -> bytes:
    try:
        return cloudpickle.dumps(plan.model)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(
            f"{plan.study.origin}: the model {plan.model.name} cannot be sent to workers ({error}); "
            "open files, locks and connections belong inside the function"
        ) from None


def _run_in(sheet: Sheet, row: int) -> Run:
    """The run in `row`, which asks only for the responses that it lacks."""
    if sheet.open_units is not None:
        return Run(row, sheet.factor_values(row), ())
    known = sheet.known(row)
    return Run(row, sheet.factor_values(row), tuple(name for name in sheet.responses if name not in known))


def store_outcomes(dispatcher: Dispatcher, sheet: Sheet, index: RowIndex, writer: Writer, progress: Progress) -> None:
    with closing(dispatcher.outcomes()) as arrivals:
        for outcomes in arrivals:
            rows = [outcome.row for outcome in outcomes]
            if outcomes:
                ids = sheet.ids[rows].astype(str).tolist()
                places = zip(outcomes, ids, index.rows(ids), strict=True)
                writer.add([_record(sheet, *place) for place in places])
            progress.advance(rows, int((sheet.state[rows] == FAILED).sum()), dispatcher.slots)


def _record(sheet: Sheet, outcome: Outcome, run_id: str, rows: list[int]) -> Record:
    run = _run_in(sheet, outcome.row)
    known = sheet.known(outcome.row) if run.responses else {}
    return Record(run_id, rows, run.factors, [*run.responses], known | outcome.results, outcome.seconds, outcome.error)
