"""`rulec generate`: benchmark data."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from rulec.cli.options import Threads
from rulec.cli.terminal import note, progress_bars

app = typer.Typer(
    help="Write benchmark data: DIR/ontology.ttl, and the data beside it.\n\nExample: rulec generate lubm 1 -o lubm1/",
    no_args_is_help=True,
)

Universities = Annotated[int, typer.Argument(metavar="N", min=1, help="How many universities.", show_default=False)]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to fill.", show_default=False)]
Seed = Annotated[int, typer.Option("--seed", metavar="S", help="The same seed gives the same data.")]
RangesFile = Annotated[
    Path | None, typer.Option("--ranges", metavar="FILE", help="A TOML file that overrides the generator's ranges.")
]


@app.command()
def lubm(
    universities: Universities,
    output: Folder,
    seed: Seed = 0,
    syntax: Annotated[
        Literal["nt", "owl"],
        typer.Option("--format", help="nt: N-Triples, a file per university. owl: RDF/XML, a file per department."),
    ] = "nt",
    threads: Threads = None,
) -> None:
    """The official LUBM(N, S) dataset, triple for triple.

    Example: rulec generate lubm 50 -o lubm50/
    """
    from rulec.bench.generators.lubm import generate

    with progress_bars() as progress:
        triples = generate(universities, output, seed=seed, format=syntax, workers=threads, progress=progress)
    note(f"Wrote LUBM({universities}, {seed}) to {output}: {triples:,} statements and the ontology")


@app.command()
def owl2bench(
    universities: Universities,
    output: Folder,
    profile: Annotated[
        Literal["EL", "QL", "RL", "DL"], typer.Option(case_sensitive=False, help="The OWL 2 profile of the ontology.")
    ],
    seed: Seed = 0,
    ranges: RangesFile = None,
    threads: Threads = None,
) -> None:
    """OWL2Bench-like data: the benchmark's vocabulary and sizes, but not its official datasets.

    Example: rulec generate owl2bench 1 --profile RL -o rl1/
    """
    from rulec.bench.generators.owl2bench import generate

    with progress_bars() as progress:
        triples = generate(universities, output, profile, seed=seed, ranges=ranges, workers=threads, progress=progress)
    note(f"Wrote OWL2Bench-like {profile}-{universities} to {output}: {triples:,} statements and the ontology")
