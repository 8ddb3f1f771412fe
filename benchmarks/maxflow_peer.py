"""The peer for cuts: python -m benchmarks.maxflow_peer MESH REPORT.json.

It builds the dual graph of each slab of the report's interval on a closed surface, and prints
the seconds that PyMaxflow spends in `maxflow` alone, and the total of the cuts.
"""

import json
import sys
import time

import maxflow
import numpy as np
import trimesh


def main(path: str, report: str) -> None:
    mesh = trimesh.load_mesh(path, process=False)
    with open(report) as file:
        [interval] = json.load(file)["intervals"]
    heights = mesh.vertices[:, 2]
    lowest, highest = heights[mesh.faces].min(axis=1), heights[mesh.faces].max(axis=1)
    seconds = total = 0.0
    for low, high in (cycle["slab"] for cycle in interval["cycles"]):
        ends = heights[mesh.face_adjacency_edges]
        inside = ((ends > low) & (ends < high)).all(axis=1)
        u, v = mesh.vertices[mesh.face_adjacency_edges[inside].T]
        lengths = np.linalg.norm(u - v, axis=1)
        triangles, nodes = np.unique(mesh.face_adjacency[inside], return_inverse=True)
        graph = maxflow.Graph[float](len(triangles), len(lengths))
        ids = graph.add_nodes(len(triangles))
        graph.add_edges(*nodes.reshape(-1, 2).T, lengths, lengths)
        tied = lengths.sum()
        graph.add_grid_tedges(
            ids, tied * (highest[triangles] >= high), tied * (lowest[triangles] <= low)
        )
        start = time.perf_counter()
        total += graph.maxflow()
        seconds += time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "weight": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])
