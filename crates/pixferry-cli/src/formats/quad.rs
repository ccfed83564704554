//! QUAD's flags, and its objects in `info`.

use std::path::PathBuf;

use anyhow::Result;
use pixferry::formats::quad::{self, File, Link, Object, ObjectId, ObjectKind, Options, Texture};
use pixferry::{Project, Rgba, Size};
use serde_json::{Value, json};

use super::Details;
use crate::console::counted;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "QUAD")]
pub struct QuadFlags {
    /// The object to draw, such as animation:2; `all` or TYPE:all gives an output for each [default: the first]
    #[arg(long, value_name = "TYPE:ID", value_parser = choice)]
    object: Option<Choice>,

    /// The size of the picture, with the origin at its centre [default: the bounds over all ticks]
    #[arg(long, value_name = "WxH", value_parser = size)]
    canvas: Option<Size>,

    /// Leave out the layers that have this attribute; may be repeated
    #[arg(long, value_name = "NAME")]
    attribute_off: Vec<String>,

    /// Tint the layers that have this colorize name; may be repeated
    #[arg(long, value_name = "NAME=#RRGGBB", value_parser = tint)]
    colorize: Vec<(String, Rgba)>,

    /// Draw the outlines of hitboxes
    #[arg(long)]
    hitboxes: bool,

    /// Save the canvas undivided by alpha, as the reference player does
    #[arg(long)]
    raw_canvas: bool,

    /// How textures are sampled
    #[arg(long, value_enum, default_value_t)]
    filter: Filter,

    /// Draw at this scale, which need not be whole
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = zoom)]
    zoom: f64,

    /// Smooth the edges of quads
    #[arg(long)]
    antialias: bool,

    /// A QUAD file for links to draw: the first has the id 0; may be repeated
    #[arg(long, value_name = "FILE")]
    link: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy)]
enum Choice {
    One(ObjectId),
    AllOf(ObjectKind),
    All,
}

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
enum Filter {
    Nearest,
    #[default]
    Bilinear,
}

impl QuadFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.object = match self.object {
            Some(Choice::One(id)) => Some(id),
            _ => None,
        };
        options.canvas = self.canvas;
        options.attributes_off.clone_from(&self.attribute_off);
        options.colorize = self.colorize.iter().cloned().collect();
        options.hitboxes = self.hitboxes;
        options.raw_canvas = self.raw_canvas;
        options.filter = match self.filter {
            Filter::Nearest => quad::Filter::Nearest,
            Filter::Bilinear => quad::Filter::Bilinear,
        };
        options.zoom = self.zoom;
        options.antialias = self.antialias;
        options.links.clone_from(&self.link);
        options
    }

    /// With `--object all` and a QUAD file: for each object, a label that is safe in a file name and
    /// unique, such as `animation-3`, and the file showing that object. Otherwise nothing.
    pub fn each_object(&self, project: &Project) -> Result<Vec<(String, Project)>> {
        let Some(file) = project.native::<File>() else { return Ok(Vec::new()) };
        let all = || file.objects().into_iter().map(|object| object.id);
        let ids: Vec<ObjectId> = match self.object {
            Some(Choice::All) => {
                all().filter(|id| self.hitboxes || id.kind != ObjectKind::Hitbox).collect()
            }
            // If there is none, asking for the first gives the error that says so.
            Some(Choice::AllOf(kind)) if all().all(|id| id.kind != kind) => {
                vec![ObjectId { kind, index: 0 }]
            }
            Some(Choice::AllOf(kind)) => all().filter(|id| id.kind == kind).collect(),
            Some(Choice::One(_)) | None => Vec::new(),
        };
        let labelled = |id: ObjectId| {
            Ok((format!("{}-{}", id.kind.name(), id.index), quad::with_object(project, Some(id))?))
        };
        ids.into_iter().map(labelled).collect()
    }
}

fn choice(text: &str) -> pixferry::Result<Choice> {
    let lower = text.to_ascii_lowercase();
    let first_of_kind =
        lower.strip_suffix(":all").map(|kind| format!("{kind}:0").parse::<ObjectId>());
    match first_of_kind {
        Some(Ok(first)) => Ok(Choice::AllOf(first.kind)),
        _ if lower == "all" => Ok(Choice::All),
        _ => text.parse().map(Choice::One),
    }
}

fn size(text: &str) -> Result<Size, &'static str> {
    let sides = text.split_once(['x', 'X']);
    let size = sides
        .and_then(|(width, height)| Some(Size::new(width.parse().ok()?, height.parse().ok()?)));
    size.filter(|size| size.area() > 0).ok_or("expected a width and a height, such as 320x240")
}

fn tint(text: &str) -> Result<(String, Rgba), String> {
    let (name, color) =
        text.rsplit_once('=').ok_or("expected a name and a colour, such as hair=#ff8800")?;
    Ok((name.into(), color.parse::<Rgba>().map_err(|error| error.to_string())?))
}

fn zoom(text: &str) -> Result<f64, &'static str> {
    let zoom = text.parse().ok().filter(|zoom: &f64| zoom.is_finite() && *zoom > 0.0);
    zoom.ok_or("expected a number above 0, such as 1.5")
}

/// `None` for a file of another format.
pub fn details(project: &Project) -> Result<Option<Details>> {
    Ok(project.native().map(describe))
}

fn describe(file: &File) -> Details {
    let (objects, textures, links) = (file.objects(), file.textures(), file.links());
    let json = [
        ("object", file.object().map(|id| id.to_string()).into()),
        ("objects", objects.iter().map(object_json).collect()),
        ("attributes", file.attributes().into()),
        ("colorize", file.colorize_names().into()),
        ("textures", textures.iter().map(texture_json).collect()),
        (
            "links",
            links.iter().map(|link| json!({"id": link.index, "file": link.target})).collect(),
        ),
    ];
    let lines = |names: Vec<&str>| names.into_iter().map(String::from).collect();
    let link = |link: &Link| format!("link:{}  draws --link file {}", link.index, link.target);
    let sections = vec![
        ("objects", objects.iter().map(|object| object_line(object, file.object())).collect()),
        ("attributes", lines(file.attributes())),
        ("colorize", lines(file.colorize_names())),
        ("textures", textures.iter().map(texture_line).collect()),
        ("links", links.iter().map(link).collect()),
    ];
    Details { json: json.into_iter().map(|(key, value)| (key.into(), value)).collect(), sections }
}

fn object_json(object: &Object) -> Value {
    let Object { id, name, ticks, .. } = object;
    json!({"object": id.to_string(), "type": id.kind.name(), "id": id.index, "name": name, "length": ticks})
}

fn object_line(object: &Object, shown: Option<ObjectId>) -> String {
    let length = (object.ticks > 0).then(|| counted(object.ticks as usize, "tick"));
    let traits: Vec<String> =
        length.into_iter().chain((shown == Some(object.id)).then(|| "shown".into())).collect();
    let traits =
        if traits.is_empty() { String::new() } else { format!("  ({})", traits.join(", ")) };
    format!("{}  {}{traits}", object.id, object.name)
}

fn texture_json(texture: &Texture) -> Value {
    let Texture { id, name, size, .. } = texture;
    json!({
        "id": id.index,
        "link": id.link,
        "file": name,
        "found": size.is_some(),
        "width": size.map(|size| size.width),
        "height": size.map(|size| size.height),
    })
}

fn texture_line(texture: &Texture) -> String {
    format!(
        "{}  ({})",
        texture.name,
        texture.size.map_or("missing".into(), |size| size.to_string())
    )
}
