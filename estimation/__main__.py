import sys
from pathlib import Path

# `python -m` lets modules be imported from the working directory, which may be someone else's run.
if Path(sys.path[0]).resolve() == Path.cwd().resolve() != Path(__file__).resolve().parent.parent:
    del sys.path[0]

from estimation.cli import main

main()
