"""The main job in JAX on the CPU: compiled, and vectorised over replicates.

    jax_peer.py FOLDER REPLICATES THREADS

FOLDER holds the fish and the key as tmb/peer.R leaves them. Only the replicate loop is timed:
reading, compiling and the base fit are left out, and no standard errors are computed. It has our
own tricks too: alias tables, a warm start, and BFGS from the base fit's Hessian.
"""

from __future__ import annotations

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

TERMINAL_AGES = 13
FIRST_ADULT = 2
CHUNK = 50  # replicates at once, so that their fish stay in cache

Tables = tuple[jax.Array, jax.Array]
Search = tuple[jax.Array, jax.Array, jax.Array, int]


def alias_table(key: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """64 entries a row, each a threshold with an alias in its low six bits."""
    entries = np.zeros((len(key), 64), np.uint32)
    for row, shares in enumerate(key):
        left = np.pad(shares, (0, 64 - len(shares))) * 64
        waiting = list(range(64))
        while waiting:
            waiting.sort(key=left.__getitem__)
            small, large = waiting[0], waiting[-1]
            entries[row, small] = int(np.clip(left[small] * 2**26, 0, 2**26 - 1)) << 6 | large
            left[large] -= 1 - left[small]
            waiting.pop(0)
    return entries.ravel()


class Peer:
    def __init__(self, folder: Path) -> None:
        self.year, self.row = np.loadtxt(folder / "fish.txt", np.int32).T
        self.later_cell, self.owner = np.loadtxt(folder / "later.txt", np.int32).T
        self.entries = jnp.array(alias_table(np.loadtxt(folder / "key.txt")))
        survival = np.loadtxt(folder / "survival.txt")
        self.alive = np.cumprod(np.r_[1, survival[:-1]])
        self.years, self.ages = int(max(self.year)) + 1, len(survival)
        # In units of recruits, a cohort's numbers are running sums along a diagonal.
        self.cohort = np.arange(self.ages) + np.arange(self.years)[::-1, None]

    def draw(self, key: jax.Array) -> Tables:
        words = jax.random.bits(key, self.row.shape, jnp.uint32)
        entry = self.entries[64 * self.row + (words & 63).astype(jnp.int32)]
        age = jnp.where(words >> 6 < entry >> 6, words, entry) & 63
        shift = self.years * age.astype(jnp.int32)

        def count(cells: jax.Array) -> jax.Array:
            counts = jnp.zeros(self.ages * self.years, jnp.int32).at[cells].add(1, mode="drop")
            return counts.reshape(self.ages, self.years).T.astype(float)

        return count(self.year + shift), count(self.later_cell + shift[self.owner])

    def pools(self, marks: jax.Array) -> Tables:
        """Fish that are yet to be marked, and those that have been."""
        years = np.arange(self.years)[:, None]
        skewed = jnp.zeros((self.years, self.years + self.ages))
        skewed = skewed.at[years, self.cohort].set(marks / self.alive)
        before = jnp.cumsum(skewed, 0) - skewed
        ahead = jnp.maximum(skewed[:-1].sum(0) - before, 0)
        return ahead[years, self.cohort] * self.alive, before[years, self.cohort] * self.alive

    def unmarked(self, log_terminal: jax.Array, ahead: jax.Array) -> jax.Array:
        sizes = jnp.exp(log_terminal) / self.alive[1 : TERMINAL_AGES + 1]
        older = jnp.full(self.ages - TERMINAL_AGES - 1, sizes[-1])
        cohorts = jnp.concatenate([jnp.array([999.0]), sizes, older, jnp.zeros(self.years)])
        return ahead + cohorts[self.cohort] * self.alive

    def objective(self, log_terminal: jax.Array, tables: Tables, pools: Tables) -> jax.Array:
        """Less the terms that no parameter changes."""
        unmarked = self.unmarked(log_terminal, pools[0]) + 1e-100
        caught = tables[0] + tables[1]
        return jnp.sum(caught * jnp.log(unmarked + pools[1]) - tables[0] * jnp.log(unmarked))

    def fit(self, tables: Tables, start: jax.Array, inverse: jax.Array) -> Tables:
        pools = self.pools(tables[0])

        def gradient(point: jax.Array) -> jax.Array:
            return jax.grad(self.objective)(point, tables, pools)

        def step(search: Search) -> Search:
            point, slope, inverse, count = search
            move = jnp.clip(-inverse @ slope, -1, 1)
            new_slope = gradient(point + move)
            change = new_slope - slope
            shear = jnp.eye(TERMINAL_AGES) - jnp.outer(move, change) / (move @ change)
            updated = shear @ inverse @ shear.T + jnp.outer(move, move) / (move @ change)
            inverse = jnp.where(move @ change > 0, updated, inverse)
            return point + move, new_slope, inverse, count + 1

        point, slope, _, _ = jax.lax.while_loop(
            lambda search: (jnp.abs(search[1]).max() > 1e-4) & (search[3] < 200),
            step,
            (start, gradient(start), inverse, 0),
        )
        adults = (self.unmarked(point, pools[0]) + pools[1])[-1, FIRST_ADULT:].sum()
        return point, jnp.array([adults, jnp.abs(slope).max() <= 1e-4])

    def base_fit(self) -> Tables:
        """Its optimum, and the inverse of its Hessian."""
        tables = self.draw(jax.random.key(0))
        start, _ = self.fit(tables, jnp.full(TERMINAL_AGES, 5.0), jnp.eye(TERMINAL_AGES) / 100)
        hessian = jax.hessian(self.objective)(start, tables, self.pools(tables[0]))
        return start, jnp.linalg.inv(hessian)


def main() -> None:
    replicates, threads = int(sys.argv[2]), int(sys.argv[3])
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:threads])
    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    peer = Peer(Path(sys.argv[1]))
    start, inverse = jax.jit(peer.base_fit)()
    run = jax.jit(jax.vmap(lambda key: peer.fit(peer.draw(key), start, inverse)[1]))
    keys = list(jax.random.split(jax.random.key(1), replicates).reshape(-1, min(CHUNK, replicates)))
    run(keys[0]).block_until_ready()

    # One chunk's loops are too short to share out, so each thread takes whole chunks.
    cpu, wall = time.process_time(), time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        chunks = list(pool.map(lambda chunk: np.asarray(run(chunk)), keys))
    adults, converged = np.concatenate(chunks).T
    print(f"result cpu_seconds {time.process_time() - cpu}")
    print(f"result wall_seconds {time.perf_counter() - wall}")
    print(f"result adults_mean {adults.mean()}\nresult adults_spread {adults.std()}")
    print(f"result converged {converged.sum()}")


if __name__ == "__main__":
    main()
