"""`battflow serve`"""

import sys
from contextlib import suppress
from typing import Annotated

import typer

from ..graph.engine.simulation import check_engine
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
    """Show a diagram on a live page, which reruns it as you move a control or save the file."""
    import threading
    import webbrowser

    from .live.server import LiveServer
    from .live.session import Session

    check_engine(engine)
    file = find_diagram(diagram)
    if case is not None:  # Any other fault shows on the page, and is mended there or in the file.
        apply_case(read_spec(file), case)
    session = Session(file, trust, case, read_settings(settings), engine)
    with suppress(KeyboardInterrupt), LiveServer(session, port) as server, session:
        print(server.url, flush=True)
        print("Open this address in a browser. Ctrl-C stops the server.", file=sys.stderr)
        if browser and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever(0.2)
