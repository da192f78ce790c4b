import mimetypes
from pathlib import Path
from urllib.parse import quote as escape

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.types import Scope

from app.web import assets

# Plotly makes an empty style element, and fills it through the CSSOM.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": f"'self' {_EMPTY_STYLE}",
    "img-src": "'self'",
    "connect-src": "'self'",
    "base-uri": "'none'",
    "form-action": "'none'",
    "frame-ancestors": "'none'",
}
_HEADERS = {
    # Scripts import each other by plain names, so after an upgrade none may come from a cache.
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in _POLICY.items()),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_PAGES = {
    "/": "start",
    "/quotes": "history",
    "/quotes/{id}": "quote",
    "/performance": "performance",
    "/plants": "plants",
    "/plants/{plant}": "plant",
    "/plants/{plant}/orders/{order:path}": "order",
    "/plants/{plant}/confirmations/{order:path}": "confirmation",
}
_PLOTLY_PATH = f"/static/plotly-{assets.PLOTLY_VERSION}.js"

_templates = Environment(
    loader=PackageLoader("app.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


class _Static(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def add_pages(app: FastAPI) -> None:
    # Windows may call it text/plain, which no browser runs as a module.
    mimetypes.add_type("text/javascript", ".js")
    router = APIRouter(include_in_schema=False)
    for path, page in _PAGES.items():
        _add_page(router, path, page)
    router.get(_PLOTLY_PATH)(_get_plotly_script)
    router.get("/static/stamping.json")(_get_stamping_example)
    app.include_router(router)
    app.mount("/static", _Static(directory=Path(__file__).with_name("static")))


def _add_page(router: APIRouter, path: str, page: str) -> None:
    @router.api_route(path, methods=["GET", "HEAD"], name=f"{page}_page")
    def show(request: Request) -> Response:
        shell = _templates.get_template(f"{page}.html").render(
            base=escape(request.scope.get("root_path", "").rstrip("/")),
            page=page,
            plotly_path=_PLOTLY_PATH,
            plotly_style_ids=assets.plotly_style_ids(),
        )
        return HTMLResponse(shell, headers=_HEADERS)


def _get_plotly_script(request: Request) -> Response:
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(assets.plotly_script(), headers=headers, media_type="text/javascript")
    headers["Content-Encoding"] = "gzip"
    return Response(assets.gzipped_plotly_script(), headers=headers, media_type="text/javascript")


def _get_stamping_example() -> Response:
    return Response(assets.stamping_example(), headers=_HEADERS, media_type="application/json")
