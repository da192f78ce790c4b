"""The ways in which the service refuses a call. `app.api.problems` turns them into HTTP."""


class ServiceError(Exception):
    """`code` is for programs and stays the same; `detail` is for people."""

    status = 500

    def __init__(self, code: str, detail: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail
        self.headers = headers or {}

    def __str__(self) -> str:
        return self.detail


class UnauthorizedError(ServiceError):
    """The caller is not known."""

    status = 401


class ForbiddenError(ServiceError):
    status = 403


class NotFoundError(ServiceError):
    status = 404


class ConflictError(ServiceError):
    """The call makes sense, but not in the state that its subject is in."""

    status = 409


class GoneError(ServiceError):
    status = 410


class PreconditionFailedError(ServiceError):
    status = 412


class ContentTooLargeError(ServiceError):
    status = 413


class UnsupportedMediaError(ServiceError):
    status = 415


class TooManyError(ServiceError):
    """The caller must slow down."""

    status = 429


class UnavailableError(ServiceError):
    """The same call may work later."""

    status = 503


class SetupError(Exception):
    """The program cannot start as it is set up. The message says what to change."""
