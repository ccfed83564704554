//! From a file and its companions to the asset.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use bevy_asset::io::{AssetReaderError, Reader};
use bevy_asset::{AssetLoader, AssetPath, Handle, LoadContext, ReadAssetBytesError};
use bevy_image::{Image, TextureAtlas, TextureAtlasLayout, ToExtents};
use bevy_math::UVec2;
use bevy_reflect::TypePath;
use pixferry::sheet::{Packed, pack};
use pixferry::{Format, Project, Report};
use tracing::warn;
use wgpu_types::{TextureDimension, TextureFormat};

use crate::{Part, PixelArt, PixelArtSettings};

/// Loads a [`PixelArt`] from any format that has its feature.
///
/// It claims only the extensions of editors' own files. A GIF or PNG stays Bevy's, unless it is asked for as a `PixelArt`.
#[derive(TypePath, Debug)]
pub struct PixelArtLoader {
    extensions: Vec<&'static str>,
}

impl Default for PixelArtLoader {
    fn default() -> Self {
        let is_ours = |format: &Format| match format {
            Format::Apng | Format::PixBin => format.can_read(),
            // Few ZIP files are sprites, and maps have loaders of their own.
            Format::QuadBundle | Format::Tiled => false,
            _ => format.is_project(),
        };
        let extensions = Format::all().filter(is_ours).flat_map(Format::extensions).copied();
        Self { extensions: extensions.collect::<BTreeSet<_>>().into_iter().collect() }
    }
}

impl AssetLoader for PixelArtLoader {
    type Asset = PixelArt;
    type Settings = PixelArtSettings;
    type Error = LoadError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &PixelArtSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<PixelArt, Self::Error> {
        if settings.open.images.sequence {
            return Err("the option sequence has to list a folder, which a loader cannot".into());
        }
        let path = context.path().path().to_owned();
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let mut files =
            Files { found: [(path.clone(), bytes)].into(), asked: [path.clone()].into() };

        // The library reads without waiting, so it is run until it asks for no new file.
        let packed = loop {
            let project = Project::from_files(&path, files.found.clone(), &settings.open);
            if files.fetch(wanted(project.as_ref().ok(), project.as_ref().err()), context).await? {
                continue;
            }
            let project = project?;
            let packed = pack(std::slice::from_ref(&project), &settings.sheet());
            if !files.fetch(wanted(Some(&project), packed.as_ref().err()), context).await? {
                break packed?;
            }
        };

        let report = Report::new(&[], &packed.losses, &packed.warnings);
        let losses = report.losses.iter().map(ToString::to_string);
        let warnings: Vec<_> =
            losses.chain(report.warnings.iter().map(ToString::to_string)).collect();
        if packed.clips.is_empty() {
            return Err(format!("the settings leave no frame: {}", warnings.join("; ")).into());
        }
        for warning in &warnings {
            warn!("{}: {warning}", context.path());
        }
        Ok(PixelArt { parts: add_atlas(packed, settings, context), warnings })
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

type LoadError = Box<dyn std::error::Error + Send + Sync>;

/// The asset and the other files that it needs.
struct Files {
    found: BTreeMap<PathBuf, Vec<u8>>,
    asked: BTreeSet<PathBuf>,
}

impl Files {
    /// Reads those that are new as dependencies, and says whether there were any.
    /// What a missing one means is for the library to say.
    async fn fetch(
        &mut self,
        mut paths: Vec<PathBuf>,
        context: &mut LoadContext<'_>,
    ) -> Result<bool, LoadError> {
        let before = self.found.len();
        paths.retain(|path| self.asked.insert(path.clone()));
        for path in paths {
            // A companion's extension may be in upper case.
            let upper =
                path.with_extension(path.extension().unwrap_or_default().to_ascii_uppercase());
            for path in [path, upper] {
                if let Some(bytes) = read(&path, context).await? {
                    self.found.insert(path, bytes);
                    break;
                }
            }
        }
        Ok(self.found.len() > before)
    }
}

/// The files that the library looked for.
fn wanted(project: Option<&Project>, error: Option<&pixferry::Error>) -> Vec<PathBuf> {
    let blamed = error.and_then(pixferry::Error::file).map(Path::to_owned);
    project.into_iter().flat_map(Project::dependencies).chain(blamed).collect()
}

async fn read(path: &Path, context: &mut LoadContext<'_>) -> Result<Option<Vec<u8>>, LoadError> {
    let source = context.path().source().clone_owned();
    let asset = AssetPath::from_path_buf(path.to_owned()).with_source(source);
    if asset.is_unapproved() && !context.path().is_unapproved() {
        return Err(format!("{} lies outside the asset folder", path.display()).into());
    }
    match context.read_asset_bytes(asset).await {
        Ok(bytes) => Ok(Some(bytes)),
        Err(ReadAssetBytesError::AssetReaderError(AssetReaderError::NotFound(_))) => Ok(None),
        Err(error) => Err(format!("{}: {error}", path.display()).into()),
    }
}

/// Adds each page and its layout as labelled assets, and returns the parts that lie on them.
fn add_atlas(packed: Packed, settings: &PixelArtSettings, context: &mut LoadContext) -> Vec<Part> {
    let mut pages = Vec::new();
    for (number, page) in packed.pages.into_iter().enumerate() {
        let size = UVec2::new(page.width(), page.height());
        let mut image = Image::new(
            size.to_extents(),
            TextureDimension::D2,
            page.as_bytes().to_vec(),
            TextureFormat::Rgba8UnormSrgb,
            settings.asset_usage,
        );
        image.sampler = settings.sampler.clone();
        let image = context.add_labeled_asset(format!("page{number}"), image);
        let handle: Handle<TextureAtlasLayout> = context.get_label_handle(layout_label(number));
        pages.push((image, handle, TextureAtlasLayout::new_empty(size)));
    }

    let mut indices = HashMap::new();
    let mut place = |page: usize, rect| {
        let (image, handle, layout) = &mut pages[page];
        let index = *indices.entry((page, rect)).or_insert_with(|| layout.add_texture(rect));
        (image.clone(), TextureAtlas { layout: handle.clone(), index })
    };
    let parts = packed.clips.into_iter().map(|clip| Part::new(clip, &mut place)).collect();
    for (number, (_, _, layout)) in pages.into_iter().enumerate() {
        context.add_labeled_asset(layout_label(number), layout);
    }
    parts
}

fn layout_label(page: usize) -> String {
    format!("layout{page}")
}
