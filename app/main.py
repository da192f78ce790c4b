"""The HTTP application."""

from fastapi import APIRouter, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app import health
from app.access.gate import Gate
from app.access.rules import authorized
from app.api.methods import HeadAsGet
from app.api.middleware import ErrorsAsProblems
from app.api.openapi import complete_openapi
from app.api.problems import answer_errors_as_problems, problems
from app.api.sub_path import SubPath
from app.events import routes as events
from app.events.webhooks import routes as webhooks
from app.files import routes as files
from app.limits import Limits
from app.observability import routes as metrics
from app.observability.requests import Observed
from app.plants import routes as plants
from app.quotes import explanations
from app.quotes import routes as quotes
from app.runtime import Runtime
from app.web.routes import add_pages

DESCRIPTION = """\
Tells a factory which delivery dates to promise. Post a schedule with uncertain durations and a
contingency budget, and get the earliest dates whose expected lateness fits that budget. Later,
post what really happened.
"""
_HEADERS_FOR_SCRIPTS = (
    *("Content-Disposition", "ETag", "Idempotent-Replayed"),
    *("Location", "Retry-After", "X-Request-Id"),
)


def create_app(runtime: Runtime) -> FastAPI:
    """The caller starts and stops the runtime."""
    app = FastAPIOffline(
        title="duequote",
        version="1",
        description=DESCRIPTION,
        redoc_url=None,
        static_url="/docs/assets",
        swagger_ui_parameters={"validatorUrl": None},  # Its default is a site on the internet.
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.runtime, settings = runtime, runtime.settings
    refusals = problems(401, 403, 413, 422, 429, 503)
    v1 = APIRouter(prefix="/v1", dependencies=[authorized], responses=refusals)
    v1.include_router(files.router)
    v1.include_router(quotes.router)
    v1.include_router(explanations.router)
    v1.include_router(plants.router)
    v1.include_router(events.router)
    v1.include_router(webhooks.router)
    app.include_router(v1)
    app.include_router(health.router)
    app.include_router(metrics.router, dependencies=[authorized])
    add_pages(app)
    # A request passes these from the last to the first.
    app.add_middleware(HeadAsGet)
    app.add_middleware(Limits, settings)
    app.add_middleware(Gate, runtime.keyring, settings.cors_origins)
    app.add_middleware(ErrorsAsProblems)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=_HEADERS_FOR_SCRIPTS,
        )
    app.add_middleware(Observed, runtime.metrics)
    if settings.root_path:
        app.add_middleware(SubPath, settings.root_path)
    answer_errors_as_problems(app)
    complete_openapi(app)
    return app
