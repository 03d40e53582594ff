"""JAX's side of speed.py: jit, lax.scan over the steps, and vmap over the members.

Reads the work as JSON on standard input, and prints the CPU seconds of each repeat, less the
compilation, and the members' losses. It also tries a member at a time, and reports the faster.
"""

import json
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

Tree = Any


def layers_of(flat: Any, widths: list[int]) -> Tree:
    """Splits [member, parameter] into each layer's weights and biases."""
    layers, at = [], 0
    for inputs, units in pairwise(widths):
        end = at + inputs * units
        layers.append((flat[:, at:end].reshape(-1, inputs, units), flat[:, end : end + units]))
        at = end + units
    return layers


def loss(layers: Tree, x: Any, y: Any) -> Any:
    for weights, biases in layers[:-1]:
        x = jax.nn.elu(x @ weights + biases)
    weights, bias = layers[-1]
    return jnp.mean(((x @ weights + bias)[:, 0] - y) ** 2)


def trainer(work: dict[str, Any]) -> Callable[..., Any]:
    y = jnp.asarray(work["y"])
    x = jnp.asarray(work["x"]).reshape(len(y), -1)
    k = np.arange(1, work["steps"] + 1)
    root = np.sqrt(1 - 0.999**k)
    rates, epsilons = jnp.asarray(work["rate"] * root / (1 - 0.9**k)), jnp.asarray(1e-8 * root)

    def step(state: Tree, inputs: Tree) -> Tree:
        (layers, m, v), (rows, rate, epsilon) = state, inputs
        batch = (x, y) if rows is None else (x[rows], y[rows])
        gradient = jax.grad(loss)(layers, *batch)
        m = jax.tree.map(lambda m, g: 0.9 * m + 0.1 * g, m, gradient)
        v = jax.tree.map(lambda v, g: 0.999 * v + 0.001 * g * g, v, gradient)
        layers = jax.tree.map(lambda p, m, v: p - rate * m / (jnp.sqrt(v) + epsilon), layers, m, v)
        return (layers, m, v), None

    def train(layers: Tree, order: Any) -> Any:
        zeros = jax.tree.map(jnp.zeros_like, layers)
        (layers, _, _), _ = jax.lax.scan(step, (layers, zeros, zeros), (order, rates, epsilons))
        return loss(layers, x, y)

    return train


def one_by_one(train: Callable[..., Any]) -> Callable[..., Any]:
    """A member at a time, which keeps its parameters in the cache."""
    return lambda *members: jax.lax.map(lambda member: train(*member), members)


def measure(work: dict[str, Any]) -> dict[str, Any]:
    starts = layers_of(jnp.asarray(work["starts"]), work["widths"])
    orders = jnp.asarray(work["orders"]) if work["orders"][0] else None
    train = trainer(work)
    forms = {"vmap": jax.vmap(train), "lax.map": one_by_one(train)}
    compiled = {name: jax.jit(form).lower(starts, orders).compile() for name, form in forms.items()}

    def run(name: str) -> tuple[float, list[float]]:
        start = time.process_time()
        losses = compiled[name](starts, orders).tolist()
        return time.process_time() - start, losses

    trials = {name: run(name) for name in compiled}
    best = min(trials, key=lambda name: trials[name][0])
    runs = [run(best) for _ in range(work["repeats"])]
    return {"seconds": [seconds for seconds, _ in runs], "losses": runs[0][1], "form": best}


if __name__ == "__main__":
    json.dump([measure(work) for work in json.load(sys.stdin)], sys.stdout)
