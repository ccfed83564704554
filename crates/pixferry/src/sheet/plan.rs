//! Which sheets there are, and which frames go on each.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::atlas::Run;
use super::{Options, Preset};
use crate::codec::options::quad::ObjectSet;
use crate::codec::options::settings::Settings;
use crate::document::loss::{Place, Warning};
use crate::document::sprite::Sprite;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::naming::{Field, PathTemplate, Paths, Subject};
use crate::project::Project;
use crate::select::{Clip, Purpose};

pub(super) struct Plan {
    pub sheets: Vec<Planned>,
    pub warnings: Vec<Warning>,
}

/// One sheet to make.
pub(super) struct Planned {
    pub image: PathBuf,
    pub data: Option<PathBuf>,
    pub runs: Vec<Run>,
}

impl Plan {
    pub fn new(
        projects: &[Project],
        image_path: &Path,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self> {
        let image = template(image_path, options)?;
        let data = options.data.as_deref().map(|path| template(path, options)).transpose()?;
        let (clips, mut warnings) = choose(projects, &image, options)?;
        let (mut sheets, mut places) = (Vec::<Planned>::new(), HashMap::default());
        let (mut paths, mut data_paths) = (Paths::default(), Paths::default());
        let mut namesakes: HashMap<(usize, PathBuf), Vec<usize>> = HashMap::default();
        let mut first_data = Vec::new();
        for (input, clip) in clips {
            let subject = Subject::of(&clip);
            let (name, data_name) =
                (image.fill(subject), data.as_ref().map(|data| data.fill(subject)));
            // Tags of one name in one file get a sheet each.
            let start = if image.has(Field::Tag) { clip.source_frame(0) } else { 0 };
            let starts = namesakes.entry((input, name.clone())).or_default();
            starts.extend((!starts.contains(&start)).then_some(start));
            let place = *places
                .entry((name, starts.iter().position(|&own| own == start)))
                .or_insert(sheets.len());
            if place == sheets.len() {
                let image = paths.claim(&image, subject);
                let beside = || {
                    options.data_beside.then(|| image.with_extension(options.preset.extension()))
                };
                let data =
                    data.as_ref().map(|data| data_paths.claim(data, subject)).or_else(beside);
                sheets.push(Planned { image, data, runs: Vec::new() });
                first_data.push(data_name.clone());
            }
            let is_shared =
                place > 0 && data.as_ref().is_some_and(|data| data.fields().next().is_none());
            if let Some(path) =
                options.data.as_ref().filter(|_| is_shared || first_data[place] != data_name)
            {
                let fault = if is_shared {
                    "several sheets would share this file"
                } else {
                    "one sheet would need several such files"
                };
                let message = format!("{fault}; give its name the same fields as the image's");
                return Err(Error::request(message).in_file(path));
            }
            sheets[place].add(input, clip, image.has(Field::Name), budget)?;
        }
        let is_aseprite = matches!(options.preset, Preset::AsepriteHash | Preset::AsepriteArray);
        let has_tags =
            sheets.iter().flat_map(|sheet| &sheet.runs).any(|run| !run.tags().is_empty());
        if options.selection.plays.is_some() && options.has_data() && is_aseprite && !has_tags {
            warnings.push(Warning::idle(
                "loop",
                "this data holds repeats only on tags, and there are none",
            ));
        }
        warnings.extend(paths.warnings());
        warnings.extend(options.idle());
        Ok(Self { sheets, warnings })
    }
}

impl Planned {
    /// All that the options choose, on one sheet that has no files.
    pub fn unnamed(
        projects: &[Project],
        options: &Options,
        budget: &Budget,
    ) -> Result<(Self, Vec<Warning>)> {
        let (clips, warnings) = choose(projects, &template(Path::new("sheet"), options)?, options)?;
        let mut sheet = Self { image: PathBuf::new(), data: None, runs: Vec::new() };
        clips.into_iter().try_for_each(|(input, clip)| sheet.add(input, clip, false, budget))?;
        Ok((sheet, warnings))
    }

    fn add(
        &mut self,
        input: usize,
        clip: Clip,
        is_of_one_file: bool,
        budget: &Budget,
    ) -> Result<()> {
        let files = [self.runs.first().map(|run| &run.clip), Some(&clip)]
            .map(|clip| clip?.project().path());
        if let [Some(first), Some(second)] = files
            && first != second
            && is_of_one_file
        {
            let (first, second) = (first.display(), second.display());
            let message = format!(
                "{first} and {second} would both be written here; {{dir}} or {{ext}} tells them apart"
            );
            return Err(Error::request(message).in_file(&self.image));
        }
        let start = self.runs.last().map_or(0, |run| run.frames.end);
        let frames = start..start + clip.outline().frame_count();
        budget.check_frames(frames.end as u64)?;
        self.runs.push(Run { name: clip.project().stem(), clip, input, frames });
        Ok(())
    }
}

fn template(path: &Path, options: &Options) -> Result<PathTemplate> {
    let mut template = PathTemplate::parse_if_any(path).map_err(|error| error.in_file(path))?;
    if template.fields().any(Field::is_per_frame) {
        return Err(Error::request(
            "a sheet has many frames, so its name cannot hold the number of one",
        )
        .in_file(path));
    }
    if options.selection.palettes.len() > 1 {
        template.require(Field::Palette, 0);
    }
    Ok(template)
}

/// A clip, and the number of the input or object that it is from.
type Numbered = (usize, Clip);

fn choose(
    projects: &[Project],
    image: &PathTemplate,
    options: &Options,
) -> Result<(Vec<Numbered>, Vec<Warning>)> {
    let (selection, set) = (image.split(&options.selection), options.changed());
    let (mut clips, mut warnings) = (Vec::new(), Vec::new());
    for project in projects {
        for object in project.objects_or(image.has(Field::Object).then_some(ObjectSet::All))? {
            let chosen = object.choose(&selection, Purpose::Sheet)?;
            clips.extend(chosen.clips.into_iter().map(|clip| (warnings.len(), clip)));
            // What could not be drawn is among the losses.
            let own = object.outline().warnings.iter().filter(|warning| !warning.affects_picture);
            let file = project.path().filter(|_| projects.len() > 1);
            let told = |mut warning: Warning| {
                match (&mut warning.place, file) {
                    (Place::Option(name), _) if name == "trim" => *name = "trim-canvas".into(),
                    (Place::Option(name), _)
                        if name.starts_with("split-") && !set.contains_key(name) =>
                    {
                        return None;
                    }
                    (Place::Option(_), _) | (_, None) => {}
                    (_, Some(file)) => warning.message += &format!(" (in {})", file.display()),
                }
                Some(warning)
            };
            warnings.push(own.cloned().chain(chosen.warnings).filter_map(told).collect());
        }
    }
    Ok((clips, Warning::merge(warnings)))
}
