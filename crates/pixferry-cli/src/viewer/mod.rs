//! The server behind `pixferry view`. It serves its own page and the files that it was given, and writes nothing.

mod by_id;
mod keys;
mod library;

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
pub use library::Library;
use pixferry::OpenOptions;
use pixferry_viewer::{LONGEST_REQUEST, Viewer};

use crate::console;

const POLICY: &str = "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
const MESSAGE_TYPE: &str = "application/octet-stream";

/// Each file's name and content, from build.rs.
const PAGE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/page.rs"));

/// Serves until the program is stopped. The browser is sent to `fragment`, which is empty for the gallery.
pub fn serve(
    library: Library,
    options: OpenOptions,
    port: Option<u16>,
    opens_browser: bool,
    fragment: &str,
) -> Result<()> {
    let port = port.unwrap_or(0);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot listen on port {port}"))?;
    let address = format!("http://{}/{fragment}", listener.local_addr()?);
    console::lines([&address])?;
    console::note("serving until Ctrl-C");
    if opens_browser && open::that_detached(&address).is_err() {
        console::caution("warning", "no browser could be started; open the address above");
    }
    let router = router(Arc::new(library), options, listener.local_addr()?.port());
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

fn router(library: Arc<Library>, options: OpenOptions, port: u16) -> Router {
    let viewer = Arc::new(Viewer::new(Some(library.clone()), options));
    let mut router = Router::new()
        .route("/api/message", post(answer).layer(DefaultBodyLimit::max(LONGEST_REQUEST)))
        .with_state(viewer.clone());
    for &(name, content) in PAGE {
        let route = format!("/{}", if name == "index.html" { "" } else { name });
        router = router.route(
            &route,
            get(async move || ([(header::CONTENT_TYPE, media_type(name))], content)),
        );
    }
    router
        .nest("/api", by_id::router(library, viewer))
        .layer(middleware::from_fn_with_state(port, guard))
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        _ => MESSAGE_TYPE,
    }
}

async fn answer(State(viewer): State<Arc<Viewer>>, message: Bytes) -> Response {
    off_thread(move || Ok(viewer.answer(message.into()))).await
}

/// Keeps slow work from holding up other requests.
async fn off_thread<R: IntoResponse + Send + 'static>(
    work: impl FnOnce() -> Result<R> + Send + 'static,
) -> Response {
    match tokio::task::spawn_blocking(work).await {
        Ok(Ok(answer)) => answer.into_response(),
        Ok(Err(error)) => {
            (StatusCode::UNPROCESSABLE_ENTITY, console::explain(&error)).into_response()
        }
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

/// A page on another site can point its own name at 127.0.0.1, but cannot choose the `Host` that the browser sends.
/// It can post to us, but not without its `Origin`, nor with our media type unless we agree.
async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    if let Some(refusal) = refusal(&request, port) {
        return (StatusCode::FORBIDDEN, refusal).into_response();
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

fn refusal(request: &Request, port: u16) -> Option<&'static str> {
    let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let host = text(header::HOST).unwrap_or_default();
    let (name, asked_port) = host.rsplit_once(':').unwrap_or((host, "80"));
    if !matches!(name, "127.0.0.1" | "localhost") || asked_port != port.to_string() {
        return Some("this server answers only to 127.0.0.1 and localhost");
    }
    let is_own_page = text(header::CONTENT_TYPE) == Some(MESSAGE_TYPE)
        && text(header::ORIGIN).is_none_or(|origin| origin.strip_prefix("http://") == Some(host));
    (request.method() == Method::POST && !is_own_page)
        .then_some("this server takes messages only from its own page")
}
