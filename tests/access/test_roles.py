import pytest

from tests.access.routes import api_routes, filled
from tests.support.keys import bearer


def test_every_route_needs_a_key(locked):
    for method, path in [*api_routes(), ("GET", "/metrics"), ("GET", "/v1/no-such-route")]:
        for headers, code in (({}, "key_required"), (bearer("dq_" + "0" * 64), "key_invalid")):
            answer = locked.client.request(method, filled(path), headers=headers)
            assert (answer.status_code, answer.json()["code"]) == (401, code), path
            assert answer.headers["WWW-Authenticate"].startswith("Bearer")


@pytest.mark.parametrize("key", ["reader", "writer", "admin"])
def test_every_route_needs_its_role(locked, key):
    for method, path in api_routes():
        reads = method == "GET" or path.endswith(("/check", "/what-if"))
        may = {"admin"} if "webhooks" in path else {"admin", "writer", reads and "reader"}
        answer = locked.client.request(method, filled(path), headers=getattr(locked.keys, key))
        assert answer.status_code not in (401, 500)
        assert (answer.status_code != 403) == (key in may), (method, path)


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
