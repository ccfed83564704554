//! The server behind `pixferry view`. It serves its own page and the files that it was given, and writes nothing.

mod api;
mod choices;
mod library;

use std::net::TcpListener;
use std::sync::Arc;

use anyhow::Result;
use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
pub use library::Library;

const POLICY: &str =
    "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

/// Each asset's route, media type and content.
macro_rules! assets {
    ($($media_type:literal: $($name:literal)*;)*) => {
        [$($((concat!("/", $name), $media_type, include_str!(concat!("assets/", $name))),)*)*]
    };
}

const ASSETS: &[(&str, &str, &str)] = &assets! {
    "text/css; charset=utf-8": "style.css";
    "image/svg+xml": "icon.svg";
    "text/javascript; charset=utf-8": "app.js" "api.js" "dom.js" "frames.js" "gallery.js" "panels.js" "save.js"
        "sprite.js" "stage.js" "timeline.js" "special-panels.js";
};

pub fn serve(listener: TcpListener, library: Library) -> Result<()> {
    let port = listener.local_addr()?.port();
    let mut router = Router::new()
        .route("/", get(async || axum::response::Html(include_str!("assets/index.html"))));
    for &(route, media_type, content) in ASSETS {
        router =
            router.route(route, get(async move || ([(header::CONTENT_TYPE, media_type)], content)));
    }
    let router = router
        .nest("/api", api::router(Arc::new(library)))
        .layer(middleware::from_fn_with_state(port, guard));
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(8)
        .thread_stack_size(8 << 20)
        .build()?;
    runtime.block_on(async {
        Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await?)
    })
}

/// A page on another site can point its own name at 127.0.0.1, but cannot choose the `Host` that the browser sends.
async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    let host =
        request.headers().get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
    let (name, asked_port) = host.rsplit_once(':').unwrap_or((host, "80"));
    if !matches!(name, "127.0.0.1" | "localhost") || asked_port != port.to_string() {
        return (StatusCode::FORBIDDEN, "this server answers only to 127.0.0.1 and localhost")
            .into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        ("content-security-policy", POLICY),
        ("cross-origin-resource-policy", "same-origin"),
        ("x-content-type-options", "nosniff"),
        ("cache-control", "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
