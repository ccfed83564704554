use std::io::Cursor;
use std::time::Duration;

use pixferry::convert::convert;
use pixferry::document::{Cel, Document, Layer};
use pixferry::{Image, OpenOptions, Output, Project, Rgba, Size};
use pixferry_viewer::Viewer;
use serde_json::{Value, json};

pub const FERRY: &[u8] = include_bytes!("../../../../examples/art/ferry.px");

/// A NumPy array of three numbers, which is no picture.
pub fn numbers() -> Vec<u8> {
    let header = b"{'descr': '|u1', 'fortran_order': False, 'shape': (3,), }\n";
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header, &[1, 2, 3]].concat()
}

pub struct Page(pub Viewer);

impl Page {
    pub fn empty() -> Self {
        // As in the worker. No command may show it.
        let mut options = OpenOptions::default();
        options.limits.memory /= 2;
        Self(Viewer::new(None, options))
    }

    /// One that holds `ferry.px`.
    pub fn new() -> Self {
        let page = Self::empty();
        page.add("ferry.px", FERRY);
        page
    }

    /// The reply's JSON and its bytes.
    pub fn send(&self, name: &str, request: &Value, bytes: &[u8]) -> (Value, Vec<u8>) {
        let json = json!({name: request}).to_string();
        split(self.0.answer([bytes, json.as_bytes(), &(json.len() as u32).to_le_bytes()].concat()))
    }

    #[track_caller]
    pub fn fetch(&self, name: &str, request: &Value) -> (Value, Vec<u8>) {
        let (mut reply, bytes) = self.send(name, request, &[]);
        assert_eq!(reply["error"], Value::Null);
        (reply["value"].take(), bytes)
    }

    #[track_caller]
    pub fn ask(&self, name: &str, request: &Value) -> Value {
        self.fetch(name, request).0
    }

    #[track_caller]
    pub fn error(&self, name: &str, request: &Value) -> String {
        self.send(name, request, &[]).0["error"].as_str().unwrap().into()
    }

    #[track_caller]
    pub fn add(&self, path: &str, bytes: &[u8]) {
        assert_eq!(self.send("add", &json!({"path": path}), bytes).0, json!({"value": path}));
    }

    /// Adds the files that the document becomes under this name.
    pub fn add_as(&self, path: &str, document: Document) {
        for output in written(&path.replace('{', "{{"), document) {
            self.add(&output.path.to_string_lossy(), &output.bytes);
        }
    }

    pub fn keys(&self) -> Vec<Value> {
        each(&self.ask("files", &json!({})), "key")
    }

    pub fn frame(&self, source: &Value, frame: usize) -> Vec<u8> {
        self.fetch("frame", &json!({"source": source, "frame": frame})).1
    }

    /// The job for converting one file.
    pub fn job(&self, key: &str, options: Value) -> Value {
        self.ask("batch", &json!({"sources": [{"key": key}], "options": options}))["jobs"][0].take()
    }
}

pub fn split(mut reply: Vec<u8>) -> (Value, Vec<u8>) {
    let len = u32::from_le_bytes(reply.split_off(reply.len() - 4).try_into().unwrap());
    (serde_json::from_slice(&reply.split_off(reply.len() - len as usize)).unwrap(), reply)
}

/// One field of each item of a list.
pub fn each(list: &Value, field: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

pub fn names_in(zip: Vec<u8>) -> Vec<String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(zip)).unwrap();
    (0..archive.len()).map(|at| archive.by_index(at).unwrap().name().unwrap().into()).collect()
}

pub fn written(path: &str, document: Document) -> Vec<Output> {
    convert(&Project::from_document(document).unwrap(), path, &Default::default()).unwrap().outputs
}

/// A square of 2 pixels a side, with a shade of red and a duration in milliseconds for each frame.
pub fn square(frames: &[(u8, u64)]) -> Document {
    let (size, mut layer) = (Size::new(2, 2), Layer::new("Square"));
    for (frame, &(shade, _)) in frames.iter().enumerate() {
        let image = Image::from_fn(size, |_, _| Rgba::opaque(shade, 0, 0)).unwrap();
        layer.cels.insert(frame, Cel::new(image));
    }
    let mut document = Document::new(size, frames.iter().map(|&(_, ms)| Duration::from_millis(ms)));
    document.layers.push(layer);
    document
}
