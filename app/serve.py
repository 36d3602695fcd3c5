"""`battflow serve`"""

import sys
from contextlib import suppress
from os.path import isdir, isfile, lexists
from pathlib import Path
from typing import Annotated

import typer

from ..graph import InputError
from ..graph.engine.choice import check_engine
from ..graph.errors import Place
from ..graph.files.bases import with_base
from ..graph.files.spec import find_diagram, read_spec
from ..graph.plan.cases import apply_case
from .options import Case, DiagramName, EngineName, Settings, Trust, read_settings


def serve(
    diagram: DiagramName,
    case: Case = None,
    settings: Settings = None,
    engine: EngineName = "auto",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    trust: Trust = False,
) -> None:
    """Edit a diagram on a live page, which reruns it at each change. A .yaml file that does not exist starts empty."""
    import threading
    import webbrowser

    from .live.server import LiveServer
    from .live.session import Session

    check_engine(engine)
    file = _find_or_begin(diagram)
    if case is not None:  # Any other fault shows on the page, and is mended there or in the file.
        apply_case(with_base(read_spec(file)), case)
    session = Session(file, trust, case, read_settings(settings), engine)
    with suppress(KeyboardInterrupt), LiveServer(session, port) as server, session:
        print(server.url, flush=True)
        print("Open this address in a browser. Ctrl-C stops the server.", file=sys.stderr)
        if not isfile(file):
            print(f"{Place(file)} does not exist yet. Save, on the page, creates it.", file=sys.stderr)
        if browser and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        warned_at = None
        while True:
            with suppress(KeyboardInterrupt):
                server.serve_forever(0.2)
            if not session.document.is_dirty or warned_at == session.document.revision:
                return
            warned_at = session.document.revision
            print("\nThe page has changes that are not saved. Save them, or press Ctrl-C again.", file=sys.stderr)


def _find_or_begin(name: str) -> Path:
    """The file of a diagram, which need not exist if its name is that of a YAML file in a folder that does."""
    try:
        return find_diagram(name)
    except InputError:
        file = Path(name).absolute()
        if file.suffix.lower() in (".yaml", ".yml") and isdir(file.parent) and not lexists(file):
            return file
        raise
