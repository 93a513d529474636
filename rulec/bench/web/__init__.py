"""The multi-ontology benchmark of Li, Yu and Heflin: a synthetic web of ontologies, mappings, sources and queries.

`constructors` is the paper's Table 1 and `languages` narrows it. `reading` turns TOML into a `config.Config`, from
which `ontologies`, `sources` and `queries` draw the parts that `generator` writes.
`workloads` hands a web to the benchmark driver, and `figures` sums up what it measured.
"""
