"""Formats that are known but not read, so that none of them is taken for a list of edges."""

import re

from ...errors import InvalidGraph
from ..file import GraphFile

_CONVERT = "Open it with the tool that wrote it, and save the graph as CSV, Parquet or GraphML"
_UNPACK = "Unpack it, and send the file within"
_QUERY = "Read it as `coverprobe estimate sqlite:///FILE --table NAME`, or export a table as CSV"

_STARTS = {
    rb"\x80[\x02-\x05]": ("a Python pickle, which could run code and is never loaded", _CONVERT),
    rb"\x89HDF": ("HDF5", _CONVERT),
    rb"MATLAB \d": ("a MATLAB file", "Save the matrix in Matrix Market form, or as npz"),
    rb"RD[AX][23]\n|[XA]\n(\0\0\0[\x02\x03]|[23]\n\d{6}\n)": ("R data", "Save it with write.csv"),
    rb"SQLite format 3": ("an SQLite database", _QUERY),
    rb"(?s).{8}DUCK": ("a DuckDB database", _CONVERT),
    rb"ORC[\0-\x1f]": ("ORC", _CONVERT),
    rb"Obj\x01": ("Avro", _CONVERT),
    rb"FEA1": ("Feather of version 1", "Save it again as Feather of version 2"),
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Excel or Office file", "Save it as xlsx or CSV"),
    rb"\xe2\x9b\xbe gt": ("graph-tool's own format", _CONVERT),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb"(---\r?\n)?[^\s,]+:\r?\n *- ": ("YAML", "Convert it to JSON"),
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a|\{\\rtf": ("a picture or a document", _CONVERT),
}
_TEXT = {
    r"version https://git-lfs": ("a Git LFS pointer", "Fetch the file itself with git lfs pull"),
    r"(?i)nodedef>": ("GDF, from GUESS or Gephi", _CONVERT),
    r"(?i)\*(node|tie) data$": ("NetDraw's VNA", _CONVERT),
    r"(?i)dl$|dl[\s,]+n[rcm]?\s*=?\s*\d": ("UCINET DL", "Save it as Pajek, from UCINET or Gephi"),
    r"\(tlp\b": ("Tulip's TLP", _CONVERT),
    r"(?i)@?(prefix\s+[\w-]*:|base)\s*<": ("Turtle", "Convert it to N-Triples"),
    r"(graph|flowchart) (TD|TB|BT|LR|RL);?$|@startuml": ("a Mermaid or UML diagram", _CONVERT),
    r"(?i)(CREATE|MERGE) ?\(\w*[:) {]": ("a Cypher script", "Export the graph with APOC, as CSV"),
    r"(?i)(CREATE TABLE|INSERT INTO) \S.*\(": ("an SQL script", "Export the table as CSV"),
    r"%YAML|!!python/|(nodes|edges|links|graph):$|- (\[|\w+: )": ("YAML", "Convert it to JSON"),
    r"(?i)@relation\s": ("Weka's ARFF", _CONVERT),
    r"(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION": ("TSPLIB", _CONVERT),
    r"(Weighted)?AdjacencyGraph$": ("a PBBS adjacency graph", "Convert it to a list of edges"),
    r"t # \d+$": ("gSpan's list of graphs", "Keep one graph's e lines, without the e"),
    r"\w+\(\w+, ?\w+\)\.$": ("a list of Prolog facts", "Save it with two ids on each line"),
}


def refuse_binary(file: GraphFile) -> None:
    for magic, (kind, step) in _STARTS.items():
        if re.match(magic, file.start):
            raise InvalidGraph(f"The file is {kind}. {step}.")


def refuse_text(file: GraphFile) -> None:
    for mark, (kind, step) in _TEXT.items():
        if file.find(re.compile(mark)):
            raise InvalidGraph(f"The file is {kind}, which is not read. {step}.")
