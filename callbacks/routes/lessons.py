"""The route that gives the page a lesson's step."""

from pathlib import Path

import flask

from layouts.lessons import find_lesson
from layouts.page.lesson_pane import lesson_step


def lesson_route(lessons_dir: Path | None) -> flask.Blueprint:
    routes = flask.Blueprint("lessons", __name__)

    @routes.get("/_lesson")
    def step() -> flask.Response:
        name, number = flask.request.args.get("name", ""), flask.request.args.get("step", 1, int)
        html = lesson_step(find_lesson(name, lessons_dir), number)
        response = flask.Response(html, mimetype="text/plain")  # a fragment, not to open alone
        response.add_etag()  # so that its embedded images are not sent twice
        response.cache_control.no_cache = True
        return response

    return routes
