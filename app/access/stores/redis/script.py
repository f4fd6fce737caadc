"""Many read commands as one call of a read-only script."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

import orjson

from .connection import Command

# Commands come as runs of one name, as a table for each would cost the server a seventh more.
_SCRIPT = """#!lua flags=no-writes,allow-cross-slot-keys
local keys, replies, call, i = #KEYS > 0 and KEYS or ARGV, {}, redis.pcall, 0
for _, run in ipairs(cjson.decode(ARGV[#ARGV])) do
  local name, count, width, rest = unpack(run)
  for n = 1, count do
    i = i + 1
    replies[i] = call(name, keys[i], unpack(rest, (n - 1) * width + 1, n * width))
  end
end
return replies"""


def script_call(commands: Sequence[Command], *, declare_keys: bool) -> Command:
    """Its reply is the list of theirs. Commands of one name must have equally many arguments."""
    runs = []
    for name, group in groupby(commands, itemgetter(0)):
        run = list(group)
        runs.append((name, len(run), len(run[0]) - 2, [each for c in run for each in c[2:]]))
    declared = len(commands) if declare_keys else 0
    return ("EVAL_RO", _SCRIPT, declared, *map(itemgetter(1), commands), orjson.dumps(runs))
