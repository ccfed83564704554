//! Routes that name a file by its place in the list. The page does not call them, but scripts may.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::extract::{Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::sse::{Event, Sse};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use pixferry::Format;
use pixferry_viewer::{Job, Options, Shelf, Source, Viewer};
use serde_json::{Value, json};

use super::library::{File, Library};
use super::off_thread;

const POLL_INTERVAL: Duration = Duration::from_millis(200);
const OPEN_KEYS: [&str; 7] =
    ["object", "attribute-off", "colorize", "hitboxes", "block", "slice", "time"];
const CONVERT_KEYS: [&str; 5] = ["to", "keep", "tag", "frame", "scale"];

struct Shared {
    library: Arc<Library>,
    viewer: Arc<Viewer>,
}

type App = State<Arc<Shared>>;

pub fn router(library: Arc<Library>, viewer: Arc<Viewer>) -> Router {
    Router::new()
        .route("/formats", get(formats))
        .route("/files", get(files))
        .route("/files/{id}", get(outline))
        .route("/files/{id}/thumbnail", get(thumbnail))
        .route("/files/{id}/frames/{frame}", get(frame))
        .route("/files/{id}/conversion", get(report))
        .route("/files/{id}/conversion/{output}", get(download))
        .route("/files/{id}/revisions", get(revisions))
        .with_state(Arc::new(Shared { library, viewer }))
}

async fn formats() -> Json<Value> {
    let describe = |format: Format| json!({"name": format.name(), "title": format.title(), "extension": format.extension(), "project": format.is_project()});
    Json(Format::all().filter(|format| format.can_write()).map(describe).collect())
}

async fn files(State(app): App) -> Response {
    off_thread(move || {
        let describe = |(_, File { id, path, .. }): (String, File)| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            json!({"id": id, "name": name, "folder": app.library.folder_of(&path).to_string_lossy()})
        };
        Ok(Json(app.library.search().into_iter().map(describe).collect::<Value>()))
    })
    .await
}

async fn outline(app: App, Path(id): Path<usize>, choices: Query<Choices>) -> Response {
    with_source(app, id, choices, |viewer, source, _| Ok(Json(viewer.outline(&source)?))).await
}

async fn thumbnail(app: App, Path(id): Path<usize>, choices: Query<Choices>) -> Response {
    with_source(app, id, choices, |viewer, source, _| {
        Ok(([(header::CONTENT_TYPE, "image/png")], viewer.thumbnail(&source)?))
    })
    .await
}

/// Raw RGBA.
async fn frame(
    app: App,
    Path((id, frame)): Path<(usize, usize)>,
    choices: Query<Choices>,
) -> Response {
    with_source(app, id, choices, move |viewer, source, _| {
        Ok(viewer.frame(&source, frame)?.as_bytes().to_vec())
    })
    .await
}

async fn report(app: App, Path(id): Path<usize>, choices: Query<Choices>) -> Response {
    with_source(app, id, choices, |viewer, source, options| {
        Ok(Json(viewer.convert(&Job::new(source, options))?.report()))
    })
    .await
}

async fn download(
    app: App,
    Path((id, output)): Path<(usize, usize)>,
    choices: Query<Choices>,
) -> Response {
    with_source(app, id, choices, move |viewer, source, options| {
        let conversion = viewer.convert(&Job::new(source, options))?;
        let output = conversion.outputs.get(output).context("there is no such output")?;
        Ok(([(header::CONTENT_DISPOSITION, "attachment")], output.bytes.clone()))
    })
    .await
}

/// Sends the file's revision at once, and again whenever it changes.
async fn revisions(State(app): App, Path(id): Path<usize>) -> Response {
    let events = futures_util::stream::unfold((app, None), move |(app, sent)| async move {
        loop {
            let revision = app.library.revision(&app.library.key(id).unwrap_or_default());
            if sent != Some(revision) {
                return Some((
                    Ok::<_, Infallible>(Event::default().data(revision.to_string())),
                    (app, Some(revision)),
                ));
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    });
    Sse::new(events).keep_alive(Default::default()).into_response()
}

/// `answer` also gets the options for converting.
async fn with_source<R: IntoResponse + Send + 'static>(
    State(app): App,
    id: usize,
    Query(choices): Query<Choices>,
    answer: impl FnOnce(&Viewer, Source, Options) -> Result<R> + Send + 'static,
) -> Response {
    let Some(key) = app.library.key(id) else {
        return (StatusCode::NOT_FOUND, "there is no such file").into_response();
    };
    off_thread(move || answer(&app.viewer, choices.source(key)?, choices.values(&CONVERT_KEYS)))
        .await
}

/// A query string.
#[derive(serde::Deserialize)]
#[serde(transparent)]
struct Choices(Vec<(String, String)>);

impl Choices {
    fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(found, _)| found == key).map(|(_, value)| value.as_str())
    }

    /// A key without a value is a switch, and one that is repeated is a list.
    fn values(&self, keys: &[&str]) -> Options {
        let value = |key: &str| match self.all(key).collect::<Vec<_>>()[..] {
            [] => Value::Null,
            [""] if key != "tag" => true.into(),
            [only] => only.into(),
            ref several => several.into(),
        };
        keys.iter().map(|&key| (key.to_owned(), value(key))).collect()
    }

    fn source(&self, key: String) -> Result<Source> {
        let ids = |key| self.all(key).map(str::parse).collect::<Result<Vec<u32>, _>>();
        let mut source = Source::new(key);
        (source.open, source.show, source.hide) =
            (self.values(&OPEN_KEYS), ids("show")?, ids("hide")?);
        Ok(source)
    }
}
