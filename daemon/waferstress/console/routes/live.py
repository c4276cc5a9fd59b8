"""What each open page asks every two seconds, to show new scans without a reload."""

from flask import Blueprint
from werkzeug.wrappers import Response

from waferstress.console.rendering import fragment, json_answer, live_values

routes = Blueprint("live", __name__)


@routes.get("/live")
def news() -> Response:
    live = live_values()
    return json_answer({"mark": live["mark"], "arrivals": fragment("arrivals.html", live=live)})
