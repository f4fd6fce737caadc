"""A graph, saved by the tools that people use. Each writer takes a NetworkX graph and a path."""

import json
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
from scipy import sparse


def frame(graph):
    """A vertex without edges gets a row with one end missing."""
    rows = [*graph.edges, *((v, None) for v in nx.isolates(graph))]
    return pd.DataFrame(rows, columns=["source", "target"]).assign(weight=1.5)


def polars_frame(graph):
    rows = [*graph.edges, *((v, None) for v in nx.isolates(graph))]
    return pl.DataFrame(rows, ["src", "dst"], orient="row", infer_schema_length=None)


def neighbor_frame(graph):
    return pd.DataFrame({"node": list(graph), "neighbors": [list(graph[v]) for v in graph]})


def as_igraph(graph):
    copy = igraph.Graph(n=len(graph), vertex_attrs={"name": list(map(str, graph))})
    copy.add_edges([(str(u), str(v)) for u, v in graph.edges])
    return copy


def _text(spell):
    return lambda graph, path: path.write_text(spell(graph))


def _json(data):
    return _text(lambda graph: json.dumps(data(graph)))


def _rows(template, rows):
    return "".join(template.format(*row) + "\n" for row in rows)


def _blank_matrix(graph, path):
    nx.to_pandas_adjacency(graph).replace(0, np.nan).to_csv(path, sep=";", decimal=",")


def _matrix_from_r(graph):
    cells = nx.to_numpy_array(graph, dtype=int).astype(str)
    rows = [" ".join([f'"{v}"', *row]) for v, row in zip(graph, cells, strict=True)]
    return "\n".join([" ".join(f'"{v}"' for v in graph), *rows])


def _table_from_r(graph):
    rows = [*((f'"{u}"', f'"{v}"') for u, v in graph.edges)]
    rows += [(f'"{v}"', "NA") for v in nx.isolates(graph)]
    return '"from" "to"\n' + _rows('"{}" {} {}', ((n, *row) for n, row in enumerate(rows, 1)))


def _apoc(graph):
    nodes = _rows('"{}",":Thing",,,', zip(graph))
    return (
        '"_id","_labels","_start","_end","_type"\n' + nodes + _rows(',,"{}","{}","R"', graph.edges)
    )


def _archive(graph, path):
    edges = pd.DataFrame(list(graph.edges), columns=["from", "to"])
    with zipfile.ZipFile(path, "w") as folder:
        folder.writestr("g/nodes.csv", "kind,id\n" + _rows("x,{}", zip(graph)))
        folder.writestr("g/edges/_SUCCESS", "")
        for part in range(3):
            folder.writestr(f"g/edges/part-0000{part}-c000.parquet", edges[part::3].to_parquet())


def _workbook(graph, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Id": list(graph)}).to_excel(book, sheet_name="Nodes", index=False)
        edges = pd.DataFrame(list(graph.edges), columns=["Source", "Target"])
        edges.to_excel(book, sheet_name="Edges", startrow=2, startcol=1)


def _sparse(layout):
    return lambda graph, path: sparse.save_npz(
        path, nx.to_scipy_sparse_array(graph, sorted(graph)).asformat(layout)
    )


WITH_IDS = {
    "pandas.csv": lambda graph, path: frame(graph).to_csv(path),
    "gaps.tsv": lambda graph, path: frame(graph).to_csv(path, sep="\t", na_rep="\\N", index=False),
    "pandas.parquet": lambda graph, path: frame(graph)[::-1].to_parquet(path),
    "categories.parquet": lambda graph, path: frame(graph).astype("category").to_parquet(path),
    "differences.parquet": lambda graph, path: (
        frame(graph)
        .astype("string")
        .to_parquet(path, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY")
    ),
    "pandas.feather": lambda graph, path: frame(graph).to_feather(path),
    "pandas.jsonl": lambda g, path: frame(g).to_json(path, orient="records", lines=True),
    **{
        f"{orient}.json": lambda g, path, orient=orient: frame(g).to_json(path, orient=orient)
        for orient in ("columns", "index", "records", "split", "table")
    },
    "polars.parquet": lambda graph, path: polars_frame(graph).write_parquet(path),
    "polars.arrow": lambda graph, path: polars_frame(graph).write_ipc(path, compression="zstd"),
    "categories.arrow": lambda graph, path: (
        polars_frame(graph).cast(pl.String).cast(pl.Categorical).write_ipc(path)
    ),
    "polars.arrows": lambda graph, path: polars_frame(graph).write_ipc_stream(path),
    "lists.csv": lambda graph, path: neighbor_frame(graph).to_csv(path, index=False),
    "lists.parquet": lambda graph, path: neighbor_frame(graph).to_parquet(path),
    "matrix.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "matrix.parquet": lambda graph, path: nx.to_pandas_adjacency(graph).to_parquet(path),
    "blank-matrix.csv": _blank_matrix,
    "r-matrix.txt": _text(_matrix_from_r),
    "r-table.txt": _text(_table_from_r),
    "apoc.csv": _text(_apoc),
    "book.xlsx": _workbook,
    "archive.zip": _archive,
    "node-link.json": _json(nx.node_link_data),
    "adjacency.json": _json(nx.adjacency_data),
    "cytoscape.json": _json(nx.cytoscape_data),
    "lists.json": _json(nx.to_dict_of_lists),
    "dicts.json": _json(nx.to_dict_of_dicts),
    "printed.txt": _text(lambda graph: str(nx.to_dict_of_lists(graph))),
    "a.gexf": nx.write_gexf,
    "a.graphml": nx.write_graphml,
    "a.dot": nx.nx_pydot.write_dot,
    "lists.txt": nx.write_adjlist,
    "multiline.txt": nx.write_multiline_adjlist,
    "a.lgl": lambda graph, path: as_igraph(graph).write_lgl(str(path), weights=None),
    "a.sif": _text(lambda g: _rows("{} pp {}", g.edges) + _rows("{}", zip(nx.isolates(g)))),
    "a.tgf": _text(lambda g: _rows("{} A label", zip(g)) + "#\n" + _rows("{} {} x", g.edges)),
}
"""These keep the ids, whether they are numbers or words."""

BY_POSITION = {
    "a.g6": lambda graph, path: nx.write_graph6(graph, path, header=False),
    "a.s6": nx.write_sparse6,
    "matrix.npy": lambda graph, path: np.save(path, nx.to_numpy_array(graph)),
    "matrix.txt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "matrix.json": _json(lambda graph: nx.to_numpy_array(graph).tolist()),
    "positions.json": _json(lambda graph: [list(graph[v]) for v in graph]),
    "index.npz": lambda g, path: np.savez(path, edge_index=np.array(g.edges).T, num_nodes=len(g)),
    **{f"{layout}.npz": _sparse(layout) for layout in ("csr", "csc", "coo", "bsr")},
}
"""These are for a graph whose vertices are 0, 1, 2, … in that order."""
