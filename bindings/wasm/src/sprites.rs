//! The open files, which JavaScript knows by number, and drawing them.

use std::cell::RefCell;
use std::collections::BTreeMap;

use pixferry::{Clip, OpenOptions, Place, Project, Selection, Sprite, Warning};
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::failure::{Failure, Result};
use crate::{Files, options};

/// No buffer can be larger where addresses have 32 bits.
const MOST_MEMORY: u64 = 2 << 30;

thread_local! {
    static OPEN: RefCell<BTreeMap<u32, Project>> = const { RefCell::new(BTreeMap::new()) };
}

#[wasm_bindgen]
extern "C" {
    /// Takes a picture straight from the module's memory, so that it is copied only once.
    pub type Receiver;

    #[wasm_bindgen(method)]
    fn take(this: &Receiver, width: u32, height: u32, pixels: &[u8], warnings: Vec<String>);
}

pub fn project(id: u32) -> Result<Project> {
    OPEN.with_borrow(|open| open.get(&id).cloned())
        .ok_or_else(|| Failure::request("the sprite is not open"))
}

/// Opens the file `name` among `files`, whose keys are `names`, as the sprite `id`.
#[wasm_bindgen]
pub fn open(id: u32, name: &str, names: Vec<String>, files: &Files, options: &str) -> Result<()> {
    let options: OpenOptions = options::parse(options, &options::OPEN)?;
    if options.limits.memory > MOST_MEMORY {
        return Err(Failure::request("maxMemory: WebAssembly allows at most 2G"));
    }
    let files = names.iter().map(|name| (name, files.get(name)));
    let project = Project::from_files(name, files, &options)?;
    OPEN.with_borrow_mut(|open| open.insert(id, project));
    Ok(())
}

/// Frees all that the sprite holds.
#[wasm_bindgen]
pub fn close(id: u32) {
    OPEN.with_borrow_mut(|open| open.remove(&id));
}

/// The sprite's `info`, and which of the options that it was opened with are `idle`.
#[wasm_bindgen]
pub fn describe(id: u32) -> Result<String> {
    let project = project(id)?;
    let idle: Vec<String> = project.idle_options().iter().map(Warning::to_string).collect();
    Ok(json!({"info": project.info(), "idle": idle}).to_string())
}

/// Draws a frame of the sprite. With options, it is the picture that `convert --frame` gives.
#[wasm_bindgen]
pub fn draw(id: u32, frame: usize, options: &str, receiver: &Receiver) -> Result<()> {
    let project = project(id)?;
    let (image, warnings) = if options == "{}" {
        (project.draw(frame)?, Vec::new())
    } else {
        let clip = one_picture(&project, frame, options::parse(options, &options::DRAW)?)?;
        let warnings = clip.outline().warnings.iter();
        let idle = warnings.filter(|warning| matches!(warning.place, Place::Option(_)));
        (clip.draw(0)?, idle.map(Warning::to_string).collect())
    };
    receiver.take(image.width(), image.height(), image.as_bytes(), warnings);
    Ok(())
}

fn one_picture(project: &Project, frame: usize, mut selection: Selection) -> Result<Clip> {
    selection.frames = Some(frame..=frame);
    let mut clips = project.select(&selection)?;
    let pictures: usize = clips.iter().map(|clip| clip.outline().frame_count()).sum();
    clips.pop().filter(|_| pictures == 1).ok_or_else(|| {
        Failure::request(format!("draw() gives one picture, but these options choose {pictures}"))
    })
}
