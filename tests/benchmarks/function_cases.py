"""Cost functions for the benchmarks of `minimise`, each as a user would write it in numpy and for numba."""

from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from data import DATA

import graftwork
from graftwork_problems.formats import read_network


class Case(NamedTuple):
    space: graftwork.Problem
    plain: Callable
    compiled: Callable


def assignment(flow, distance):
    @numba.njit
    def compiled(p):
        total = 0.0
        for i in range(len(p)):
            for j in range(len(p)):
                total += flow[i, j] * distance[p[i], p[j]]
        return total

    return Case(graftwork.Permutation(len(flow)), lambda p: (flow * distance[np.ix_(p, p)]).sum(), compiled)


def tour(distance):
    @numba.njit
    def compiled(p):
        total = 0.0
        for i in range(len(p)):
            total += distance[p[i - 1], p[i]]
        return total

    return Case(graftwork.Permutation(len(distance)), lambda p: distance[p, np.roll(p, 1)].sum(), compiled)


def flow_shop(times):
    by_job = times.T.copy()

    def plain(p):
        done = np.zeros(len(p))
        for machine in times[:, p]:
            total = np.cumsum(machine)
            done = total + np.maximum.accumulate(done - total + machine)
        return done[-1]

    @numba.njit
    def compiled(p):
        done = np.zeros(len(times))
        for job in p:
            before = 0.0
            for machine in range(len(done)):
                before = done[machine] = max(before, done[machine]) + by_job[job, machine]
        return done[-1]

    return Case(graftwork.Permutation(len(by_job)), plain, compiled)


def job_shop(machines, times):
    """A permutation orders the operations. Each number stands for the next operation of its job."""
    jobs, length = times.shape
    job_of = np.arange(times.size) // length

    def plain(p):
        reached, job_free, machine_free = np.zeros(jobs, np.int64), np.zeros(jobs), np.zeros(length)
        for number in p:
            job = job_of[number]
            machine = machines[job, reached[job]]
            end = max(job_free[job], machine_free[machine]) + times[job, reached[job]]
            job_free[job] = machine_free[machine] = end
            reached[job] += 1
        return job_free.max()

    return Case(graftwork.Permutation(times.size), plain, numba.njit(plain))


def public(name):
    """An instance of QAPLIB, of TSPLIB or of Taillard's flow shops."""
    if (path := DATA / f"qaplib/{name}.dat").exists():
        n, *numbers = map(float, path.read_text().split())
        return assignment(*np.reshape(numbers[: 2 * int(n) ** 2], (2, int(n), int(n))))
    if (path := DATA / f"tsplib/{name}.tsp").exists():
        return tour(read_network(path).cost_matrix())
    return flow_shop(np.loadtxt(DATA / f"shops/{name}.txt", skiprows=1))
