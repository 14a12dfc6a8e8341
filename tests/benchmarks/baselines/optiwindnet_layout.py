"""Lays out one wind farm with OptiWindNet, for cables_optiwindnet.py. OR-Tools cannot share a process with HiGHS."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
from optiwindnet.api import HGSRouter, MILPRouter, WindFarmNetwork


def layout_of(graph, labels, turbines):
    """OptiWindNet numbers turbines from 0 and substations below 0. A higher number is a bend."""
    points, originals = graph.graph["VertexC"], graph.graph.get("fnT")
    edges, routes = [], []
    pending = [(root, None) for root in graph if root < 0]
    while pending:
        start, came_from = pending.pop()
        for following in set(graph[start]) - {came_from}:
            way = [start, following]
            while way[-1] >= turbines:
                way += set(graph[way[-1]]) - {way[-2]}
            edges.append([labels[start], labels[way[-1]]])
            routes.append(points[way if originals is None else originals[way]].tolist())
            pending.append((way[-1], way[-2]))
    return {"edges": edges, "routes": routes}


def main(out, farms, site, capacity, name, seconds, seed):
    nodes = list(csv.DictReader((Path(farms) / f"{site}.csv").read_text().splitlines()))
    nodes.sort(key=lambda node: node["type"] != "turbine")
    turbines = sum(node["type"] == "turbine" for node in nodes)
    points = np.array([[node["x"], node["y"]] for node in nodes], float)
    polygon = json.loads((Path(farms) / f"{site}-area.geojson").read_text())["features"][0]["geometry"]
    border, *obstacles = (np.array(ring[:-1]) for ring in polygon["coordinates"])
    farm = WindFarmNetwork(int(capacity), points[:turbines], points[turbines:], border, obstacles)
    if name == "hgs":
        farm.optimize(router=HGSRouter(time_limit=float(seconds), seed=int(seed)))
    else:
        farm.optimize(router=MILPRouter("ortools.cp_sat", time_limit=float(seconds), mip_gap=1e-4))
    Path(out).write_text(json.dumps(layout_of(farm.G, [node["id"] for node in nodes], turbines)))


if __name__ == "__main__":
    main(*sys.argv[1:])
