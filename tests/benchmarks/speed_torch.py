"""Eager PyTorch's side of speed.py, as the paper's scripts use it, on one thread.

Reads the work as JSON on standard input, trains its first member, and prints the CPU seconds of
each repeat and that member's loss.
"""

import json
import sys
import time
from itertools import pairwise
from typing import Any

import torch
from torch import nn


def network(widths: list[int], start: list[float]) -> Any:
    flat = torch.tensor(start)
    modules = []
    for inputs, units in pairwise(widths):
        layer = nn.Linear(inputs, units)
        weights, biases, flat = flat.split(
            [inputs * units, units, len(flat) - (inputs + 1) * units]
        )
        layer.load_state_dict({"weight": weights.reshape(inputs, units).t(), "bias": biases})
        modules += [layer, nn.ELU()]
    return nn.Sequential(*modules[:-1])


def run(work: dict[str, Any], foreach: bool) -> tuple[float, float]:
    y = torch.tensor(work["y"], dtype=torch.float32)[:, None]
    x = torch.tensor(work["x"]).reshape(len(y), -1)
    batches = [(x[rows], y[rows]) for rows in work["orders"][0]] or [(x, y)] * work["steps"]
    model = network(work["widths"], work["starts"][0])
    optimizer = torch.optim.Adam(model.parameters(), lr=work["rate"], foreach=foreach)
    start = time.process_time()
    for points, targets in batches:
        optimizer.zero_grad(set_to_none=True)
        nn.functional.mse_loss(model(points), targets).backward()
        optimizer.step()
    return time.process_time() - start, nn.functional.mse_loss(model(x), y).item()


def measure(work: dict[str, Any]) -> dict[str, Any]:
    trial = work | {"orders": [work["orders"][0][:100]], "steps": 100}
    foreach = min((False, True), key=lambda choice: run(trial, choice)[0])
    runs = [run(work, foreach) for _ in range(work["repeats"])]
    return {
        "seconds": [seconds for seconds, _ in runs],
        "losses": [runs[0][1]],
        "form": "foreach" if foreach else "per tensor",
    }


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    json.dump([measure(work) for work in json.load(sys.stdin)], sys.stdout)
