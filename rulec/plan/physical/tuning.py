"""Sizes at which the engine changes its methods. They decide speed, never results; tests lower them to show that."""

# Up to this many facts of one pattern are listed in the statistics one by one, and this many from one step.
SMALL = 20_000
LISTED_AT_ONCE = 100_000
# A list of up to this many is always narrowed, and a longer one if the body has this many facts for each of its own.
NARROWED = 1_000
SCANNED_PER_NARROWED = 500
# A scan tests for up to this many subjects or objects. Longer lists cost more than the join that follows saves.
LISTED_VALUES = 24
# Up to this many objects of a larger predicate are counted one by one, as the classes of rdf:type are.
FEW_OBJECTS = 5_000
# Up to this many members of equality classes are kept in memory.
LISTED_MEMBERS = 100_000
# Edges are thinned out when they form this many times more paths of two.
DENSE = 20
# Facts are carried along edges once a node has this many paths, and a thing this many nodes to start from.
MANY_PATHS = 8
MANY_STARTS = 3
# Up to this many datatypes are tried on each literal without asking first which of them are supported.
FEW_DATATYPES = 2
# Up to this many things are paired with all that share their key. More are only connected.
FEW_PAIRED = 10
# From this many merges, one after another, Python follows the cascade, on up to this many keys.
CASCADE = 4
MOST_KEYS = 2_000_000
# A cyclic join treats heavy and light nodes apart if it would make this many times more rows than it reads.
BLOW_UP = 5
# A variable with up to this many values closes no cycle.
FEW_VALUES = 50
# A recursion is deep after this many rounds in Python, of which one statement costs this many.
DEEP = 400
ROUNDS_PER_STATEMENT = 25
# It becomes a recursive CTE if its last round had up to this many new facts.
NARROW = 50_000
# Below this many rows, starting a statement costs more than running it.
CHEAP = 100_000
# From this many candidates, bitmaps can repay the cost of unpacking them.
WORTH_PACKING = 100_000
# With up to this many values in the other columns, the ids of one column are taken to be dense.
FEW_GROUPS = 500
# Python runs joins of up to this many rows, for up to this many new facts in a round, on copies of up to this many.
MEMORY_ROWS = 100_000
MEMORY_FACTS = 25_000
CACHED = 500_000
# A join that may have to be done again in SQL stops at this many rows.
RISKED_ROWS = 1_000
# Each predicate has a copy of its own, and one lookup takes up to this many.
MEMORY_PREDICATES = 1_000
# Reading this many facts into Python takes about as long as a small statement does.
READ_PER_STATEMENT = 10_000
# More segments of one predicate, as a deep recursion leaves, are looked at as a whole.
MANY_SEGMENTS = 100
# From this many triples of a hierarchy, a classifier's loop runs apart, and for up to this many rounds in SQL alone.
LARGE_HIERARCHY = 500
SHALLOW = 80
# That loop looks for hubs only in a join whose two sides have this many pairs of rows.
MANY_PAIRS = 2_000_000_000
