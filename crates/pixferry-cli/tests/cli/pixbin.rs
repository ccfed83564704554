//! PixBin through the command line.

use pixferry::Sprite;
use pixferry::formats::pixbin::{Builder, NewBlock};
use serde_json::{Value, json};

use crate::support::Scratch;

/// A folder that holds `data.pixb`: a float image and a signal, neither compressed.
fn folder() -> Scratch {
    let image = NewBlock::new("Image2D", vec![-1.0f32, 0.0, 3.0])
        .metadata(json!({"ncpp": 1, "width": 3, "height": 1, "description": "heat"}));
    let signal = NewBlock::new("Signal1D", vec![1u8, 2]);
    let builder = Builder::new().compress(false).block(image.unwrap()).block(signal);
    let folder = Scratch::new();
    folder.write("data.pixb", builder.to_bytes().unwrap());
    folder
}

#[test]
fn info_lists_the_blocks() {
    let folder = folder();
    let text = folder.ok("info data.pixb").text().to_owned();
    assert!(text.contains("0  Image2D  float32 [1, 3, 1]  \"heat\""), "{text}");
    let info = folder.ok("info data.pixb --json").json();
    assert_eq!((&info["frames"], &info["blocks"][1]["type"]), (&json!(1), &json!("Signal1D")));
    let stream =
        json!({"type": "uint8", "length": 2, "shape": [2], "bytes": 2, "compressed_bytes": null});
    assert_eq!(info["blocks"][1]["streams"], json!([stream]));
}

#[test]
fn unpack_and_pack_give_the_file_back() {
    let folder = folder();
    folder.ok("unpack data.pixb parts");
    let manifest: Value = serde_json::from_slice(&folder.read("parts/manifest.json")).unwrap();
    assert_eq!(manifest["blocks"][1]["streams"], json!([{"file": "1.0.npy"}]));
    folder.ok("pack parts again.pixb");
    assert_eq!(folder.read("again.pixb"), folder.read("data.pixb"));
    assert_eq!(folder.ok("pack parts -").stdout, folder.read("data.pixb"));
}

#[test]
fn a_damaged_block_is_named_and_can_be_recovered() {
    let folder = folder();
    let mut bytes = folder.read("data.pixb");
    *bytes.last_mut().unwrap() = 9;
    folder.write("data.pixb", &bytes);
    assert!(folder.run("unpack data.pixb parts").exits(2).stderr.contains("block 1: MD5"));
    assert!(folder.run("check data.pixb").exits(1).stderr.contains("block 1: MD5"));
    folder.ok("unpack data.pixb parts --block 0");
    folder.ok("unpack data.pixb parts --no-verify");
    assert!(folder.read("parts/1.0.npy").ends_with(&[1, 9]));
}

#[test]
fn floats_are_scaled_by_their_own_range_or_the_one_given() {
    let folder = folder();
    let greys = |flags: &str| {
        folder.ok(&format!("convert data.pixb heat.png --block 0{flags}"));
        let image = pixferry::open(folder.path("heat.png")).unwrap().draw(0).unwrap();
        image.pixels().iter().map(|pixel| pixel.r).collect::<Vec<_>>()
    };
    assert_eq!(greys(""), [0, 64, 255]);
    assert_eq!(greys(" --range -1:1"), [0, 128, 255]);
}

#[test]
fn a_new_file_is_dated_by_source_date_epoch_and_never_by_the_clock() {
    let folder = folder();
    folder.ok("convert data.pixb signal.npy --block 1");
    let mut convert = folder.command("convert signal.npy signal.pixb -q");
    assert!(convert.env("SOURCE_DATE_EPOCH", "1700000000").status().unwrap().success());
    assert_eq!(folder.ok("info signal.pixb --json").json()["date"], "2023-11-14T22:13:20.000Z");
    assert!(convert.env_remove("SOURCE_DATE_EPOCH").status().unwrap().success());
    assert_eq!(folder.ok("info signal.pixb --json").json()["date"], "1970-01-01T00:00:00.000Z");
}

#[test]
fn what_cannot_be_done_is_explained() {
    let folder = folder();
    for (line, reason) in [
        ("convert data.pixb out.npy", "choose a block, or write .npz"),
        ("convert data.pixb out.png --block 1", "no picture"),
        ("convert data.pixb out.png --block 2", "there is no block 2"),
        ("convert data.pixb out.png --slice 2:0", "no block is a volume"),
        ("convert data.pixb out.obj", "Mesh3D"),
        ("pack nowhere out.pixb", "manifest.json"),
    ] {
        let message = folder.run(line).exits(2).stderr;
        assert!(message.contains(reason), "{line}: {message}");
    }
}
