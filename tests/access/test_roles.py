import pytest

from tests.access.routes import LEAST_ROLES, all_routes, api_routes, filled
from tests.support.keys import bearer

KEYS_WITH = {
    "read": {"reader", "writer", "admin"},
    "write": {"writer", "admin"},
    "admin": {"admin"},
}


def test_every_route_is_listed_with_its_role_or_holds_no_data():
    assert sorted(route.name for route in api_routes()) == sorted(LEAST_ROLES)
    others = {route for route in all_routes() if not route.name.endswith("_page")}
    roots = {route.path.split("/")[1] for route in others}
    assert roots == {"v1", "metrics", "healthz", "readyz", "docs", "openapi.json", "static"}


def test_every_route_needs_a_key(locked):
    calls = [(route.method, route.path) for route in api_routes()]
    for method, path in [*calls, ("GET", "/metrics"), ("GET", "/v1/no-such-route")]:
        for headers, code in (({}, "key_required"), (bearer("dq_" + "0" * 64), "key_invalid")):
            answer = locked.client.request(method, filled(path), headers=headers)
            assert (answer.status_code, answer.json()["code"]) == (401, code), path
            assert answer.headers["WWW-Authenticate"].startswith("Bearer")


@pytest.mark.parametrize("key", ["reader", "writer", "admin"])
def test_every_route_needs_its_role(locked, key):
    for name, method, path in api_routes():
        answer = locked.client.request(method, filled(path), headers=getattr(locked.keys, key))
        assert answer.status_code not in (401, 405, 500)
        assert (answer.status_code != 403) == (key in KEYS_WITH[LEAST_ROLES[name]]), name


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/docs", "/openapi.json"])
def test_what_holds_no_data_needs_no_key_under_any_host_name(locked, path):
    assert locked.client.get(path, headers={"Host": "quotes.example"}).status_code == 200


def test_a_key_counts_only_in_its_header(locked):
    secret = locked.keys.admin["Authorization"].split()[1]

    def status(authorization, query=""):
        headers = {"Authorization": authorization}
        return locked.client.get(f"/v1/quotes{query}", headers=headers).status_code

    assert status(f"bearer  {secret}") == 200
    assert status("", f"?access_token={secret}") == 401
    assert {status(wrong) for wrong in (secret, f"Basic {secret}", b"Bearer \xff")} == {401}
