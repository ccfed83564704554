//! An app over a scratch folder of assets, and art to put in it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use bevy::asset::LoadState;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_pixferry::pixferry::document::{Cel, Document, Layer};
use bevy_pixferry::pixferry::{self, Rgba, Size};
use bevy_pixferry::{
    AnimationFinished, AnimationLooped, FrameEntered, PixelArt, PixelArtSettings, PixferryPlugin,
};
use tempfile::TempDir;

/// Four frames of 8x4 that last 100, 200, 300 and 400 ms. A white dot moves along the top row over a red ground.
pub fn hero() -> Document {
    let size = Size::new(8, 4);
    let (mut ground, mut dot) = (Layer::new("Ground"), Layer::new("Dot"));
    for frame in 0..4 {
        let red = pixferry::Image::from_fn(size, |_, _| Rgba::opaque(255, 0, 0)).unwrap();
        let white =
            |x, y| if (x, y) == (frame, 0) { Rgba::opaque(255, 255, 255) } else { Rgba::CLEAR };
        ground.cels.insert(frame as usize, Cel::new(red));
        dot.cels.insert(frame as usize, Cel::new(pixferry::Image::from_fn(size, white).unwrap()));
    }
    let mut document = Document::new(size, [100, 200, 300, 400].map(Duration::from_millis));
    document.layers = vec![ground, dot];
    document
}

/// Each event as a word: a frame's number, `loop` or `end`.
#[derive(Resource, Default)]
struct Heard(Vec<String>);

pub struct Game {
    pub app: App,
    folder: TempDir,
}

impl Game {
    /// The files are there before the app starts, so that only a later change reloads them.
    pub fn with(files: &[(&str, &Document)]) -> Self {
        Self::new(false, files)
    }

    pub fn new(watches: bool, files: &[(&str, &Document)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, document) in files {
            document.save(folder.path().join(name)).unwrap();
        }
        let assets = AssetPlugin {
            file_path: folder.path().canonicalize().unwrap().to_str().unwrap().into(),
            watch_for_changes_override: Some(watches),
            ..default()
        };
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, assets, PixferryPlugin));
        app.init_asset::<Image>().init_asset::<TextureAtlasLayout>().init_resource::<Heard>();
        app.add_observer(|event: On<FrameEntered>, mut heard: ResMut<Heard>| {
            heard.0.push(event.frame.to_string());
        });
        app.add_observer(|_: On<AnimationLooped>, mut heard: ResMut<Heard>| {
            heard.0.push("loop".into())
        });
        app.add_observer(|_: On<AnimationFinished>, mut heard: ResMut<Heard>| {
            heard.0.push("end".into())
        });
        app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::MAX);
        let mut game = Self { app, folder };
        game.step(0);
        game
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs one update that lasts this long, and returns the events since the last call.
    pub fn step(&mut self, milliseconds: u64) -> String {
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(
            milliseconds,
        )));
        self.app.update();
        std::mem::take(&mut self.app.world_mut().resource_mut::<Heard>().0).join(" ")
    }

    /// Waits for Bevy's other threads, with the game's clock stopped.
    pub fn wait(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
            self.step(0);
        }
    }

    pub fn load(&mut self, name: &str) -> Handle<PixelArt> {
        self.load_with(name, |_| {}).unwrap()
    }

    pub fn load_with(
        &mut self,
        name: &str,
        choose: impl Fn(&mut PixelArtSettings) + Send + Sync + 'static,
    ) -> Result<Handle<PixelArt>, String> {
        let handle = self.server().load_builder().with_settings(choose).load(name.to_owned());
        self.finish(handle)
    }

    pub fn finish(&mut self, handle: Handle<PixelArt>) -> Result<Handle<PixelArt>, String> {
        let server = self.server();
        self.wait(|_| {
            server.is_loaded_with_dependencies(&handle) || server.load_state(&handle).is_failed()
        });
        match server.load_state(&handle) {
            LoadState::Failed(error) => Err(error.to_string()),
            _ => Ok(handle),
        }
    }

    pub fn server(&self) -> AssetServer {
        self.app.world().resource::<AssetServer>().clone()
    }

    pub fn art(&self, handle: &Handle<PixelArt>) -> &PixelArt {
        self.app.world().resource::<Assets<PixelArt>>().get(handle).unwrap()
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.app.world_mut().spawn(bundle).id()
    }

    pub fn get<C: Component>(&self, entity: Entity) -> &C {
        self.app.world().get(entity).unwrap()
    }

    /// The bytes that Bevy would draw for an image, an atlas entry and a rectangle.
    pub fn pixels(
        &self,
        image: &Handle<Image>,
        atlas: Option<&TextureAtlas>,
        rect: Option<Rect>,
    ) -> Vec<u8> {
        let world = self.app.world();
        let page = world.resource::<Assets<Image>>().get(image).unwrap();
        let entry = atlas.map(|atlas| atlas.texture_rect(world.resource()).unwrap());
        let URect { min, max } = entry.xor(rect.map(|rect| rect.as_urect())).unwrap();
        let row =
            |y| (min.x..max.x).flat_map(move |x| page.pixel_bytes(UVec3::new(x, y, 0)).unwrap());
        (min.y..max.y).flat_map(row).copied().collect()
    }

    pub fn sprite_pixels(&self, entity: Entity) -> Vec<u8> {
        let sprite: &Sprite = self.get(entity);
        self.pixels(&sprite.image, sprite.texture_atlas.as_ref(), sprite.rect)
    }

    /// What the library draws from the file.
    pub fn expected(&self, name: &str, frame: usize) -> Vec<u8> {
        use pixferry::Sprite;
        pixferry::open(self.path(name)).unwrap().draw(frame).unwrap().as_bytes().to_vec()
    }
}
