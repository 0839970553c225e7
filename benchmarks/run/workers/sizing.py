"""Choosing the number of local workers, from the cores and the memory that are free."""

from ...core.errors import UserError, warn
from ..planning import memory, resources


def local_workers(jobs: int | None, *, threads: int, worker_bytes: int, free_bytes: int) -> int:
    """The number of workers to start. If that is fewer than `jobs`, or than the cores allow, it prints why.

    Each worker runs solves on `threads` threads, and needs `worker_bytes` of memory.
    """
    cores = resources.cores()
    if threads > cores:
        raise UserError(f"`threads: {threads}` needs as many physical cores, but there are {cores}: ask for fewer")
    wanted = jobs or cores // threads
    if threads > 1 and wanted * threads > cores:  # threads that share a core wait for each other at every iteration
        print(f"{cores} cores are too few for {wanted} workers of {threads} threads, so fewer will run")
        wanted = cores // threads

    workers = wanted
    while workers > 1 and memory.total(worker_bytes, workers) > free_bytes:
        workers -= 1
    if workers < wanted:
        print(f"{memory.size(free_bytes)} of free memory is too little for {wanted} workers, so fewer will run")
    if workers > cores:
        warn(f"{workers} workers share {cores} physical cores, which inflates times")
    return workers
