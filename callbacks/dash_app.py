"""The Dash app: its layout, callbacks and routes. The browser starts at assets/js/main.js."""

from collections.abc import Sequence
from pathlib import Path

from dash import Dash, Input, Output

from callbacks.assets import SCRIPTS
from callbacks.jobs.manager import QueueManager
from callbacks.jobs.task import run_task_job
from callbacks.routes import static_files
from callbacks.routes.export import export_routes
from callbacks.routes.guards import install_guards
from callbacks.routes.health import health_route
from callbacks.routes.lessons import lesson_route
from callbacks.routes.live_copy import copy_route
from callbacks.routes.update import update_routes
from layouts.page import config, ids, index, page

_POLL_MILLISECONDS = 1  # the pause between polls, which can be short because they are long polls


def make_dash(
    manager: QueueManager,
    lessons_dir: Path | None = None,
    debug: bool = False,
    public_hosts: Sequence[str] = (),
) -> Dash:
    """The Dash app. `public_hosts` are the "host:port" addresses that other machines can open."""
    app = Dash(
        "hjb_explorer",
        title="HJB Explorer",
        update_title=None,
        assets_folder=str(SCRIPTS.parent),
        assets_path_ignore=[f"^{SCRIPTS.name}$"],
        background_callback_manager=manager,
        add_log_handler=False,
    )
    base, build = app.config.requests_pathname_prefix, static_files.build()
    settings = config(base, build, base + static_files.plotly_path(), public_hosts)
    app.index_string = index([base + path for path in static_files.script_paths(build)], settings)
    app.layout = lambda: page(lessons_dir)
    app.validation_layout = None  # otherwise Dash encodes the layout twice at every visit
    _add_callbacks(app)

    server, prefix = app.server, app.config.routes_pathname_prefix.rstrip("/")
    install_guards(server)
    static_files.compress(server)
    server.register_blueprint(static_files.script_routes(build), url_prefix=prefix)
    server.register_blueprint(update_routes(manager, lessons_dir, build), url_prefix=prefix)
    server.register_blueprint(export_routes(manager.queue.store), url_prefix=prefix)
    server.register_blueprint(lesson_route(lessons_dir), url_prefix=prefix)
    server.register_blueprint(copy_route(manager, lessons_dir), url_prefix=prefix)
    server.register_blueprint(health_route(manager))
    if prefix:  # /health answers both at the root and under the sub-path
        server.register_blueprint(health_route(manager), name="prefixed-health", url_prefix=prefix)
    if debug:
        app.enable_dev_tools(debug=True, dev_tools_disable_version_check=True)
    return app


def _add_callbacks(app: Dash) -> None:
    """One background callback runs jobs. The clientside ones pass Dash's data to our scripts."""
    app.callback(
        Output(ids.RESULT, "data"),
        Input(ids.JOB, "data"),
        background=True,
        progress=Output(ids.PROGRESS, "data"),
        interval=_POLL_MILLISECONDS,
        prevent_initial_call=True,
    )(run_task_job)

    for store in (ids.MOUNTED, ids.PROGRESS, ids.RESULT):
        app.clientside_callback(
            f"(data) => void hjbReady.then((page) => page.{store}(data))",
            Input(store, "data"),
            prevent_initial_call=store != ids.MOUNTED,
        )
