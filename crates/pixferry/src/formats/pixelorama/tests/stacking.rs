//! Blend modes, groups, clipping and z-index, by release.

use super::*;
use crate::LayerId;

const HALF_RED: Rgba = Rgba::new(255, 0, 0, 128);

#[test]
fn normal_over_translucent_is_not_the_usual_over() {
    let sketch =
        Sketch::new("v1.2", 1, 1).layer(json!({}), &[HALF_RED]).layer(json!({}), &[HALF_RED]);
    // a + b²(1 - a) is 160, where "over" gives 192.
    assert_eq!(sketch.draw()[0].a, 160);
}

#[test]
fn opacity_is_cut_to_a_byte_except_inside_later_groups() {
    let alpha = |release, opacity: f64| {
        let layer = json!({"opacity": opacity, "parent": 1});
        Sketch::new(release, 1, 1).layer(layer, &[RED]).layer(json!({"type": 1}), &[]).draw()[0].a
    };
    assert_eq!(Sketch::new("v1.2", 1, 1).layer(json!({"opacity": 0.5}), &[RED]).draw()[0].a, 127);
    // 200.52 / 255: a byte loses the fraction, a half float just enough of it to round down.
    assert_eq!(
        ["v1.0.5", "v1.1.3", "v1.2"].map(|release| alpha(release, 0.78635)),
        [200, 201, 200]
    );
    assert_eq!(["v1.0.5", "v1.1.3", "v1.2"].map(|release| alpha(release, 0.7875)), [200, 201, 201]);
}

#[test]
fn modes_are_numbered_without_erase_before_version_4() {
    let sketch = Sketch::new("v1.0.3", 1, 1)
        .layer(json!({}), &[WHITE])
        .layer(json!({"blend_mode": 1}), &[RED]);
    assert_eq!(
        sketch.clone().with("pxo_version", json!(3)).open().outline().layers[1].blend,
        "darken"
    );
    assert_eq!(sketch.with("pxo_version", json!(4.0)).draw(), [CLEAR]);
}

#[test]
fn an_eraser_shows_over_nothing_before_1_2() {
    let draw = |release| {
        Sketch::new(release, 2, 1)
            .layer(json!({}), &[BLUE, CLEAR])
            .layer(json!({"blend_mode": 1}), &[RED; 2])
            .draw()
    };
    assert_eq!(draw("v1.1.10"), [CLEAR, RED]);
    assert_eq!(draw("v1.2"), [CLEAR, CLEAR]);
}

#[test]
fn groups_are_folders_before_1_0_2() {
    let draw = |release| {
        let group = json!({"type": 1, "blend_mode": 0, "opacity": 0});
        Sketch::new(release, 1, 1).layer(json!({"parent": 1}), &[RED]).layer(group, &[]).draw()
    };
    assert_eq!([draw("v1.0.1"), draw("v1.0.2")], [[RED], [CLEAR]]);
}

#[test]
fn a_hidden_base_is_skipped_only_from_1_0_2_to_1_1_9() {
    let draw = |release| {
        Sketch::new(release, 2, 1)
            .layer(json!({}), &[BLUE, CLEAR])
            .layer(json!({"visible": false}), &[CLEAR, GREEN])
            .layer(json!({"clipping_mask": true}), &[RED; 2])
            .draw()
    };
    let expected = [[BLUE, RED], [RED, CLEAR], [RED, CLEAR], [BLUE, RED]];
    assert_eq!(["v1.0.1", "v1.0.2", "v1.1.9", "v1.1.10"].map(draw), expected);
}

#[test]
fn clipping_stops_working_inside_isolated_groups_with_1_1_10() {
    let draw = |release| {
        Sketch::new(release, 2, 1)
            .layer(json!({"parent": 2}), &[BLUE, CLEAR])
            .layer(json!({"parent": 2, "clipping_mask": true}), &[RED; 2])
            .layer(json!({"type": 1}), &[])
            .draw()
    };
    assert_eq!(["v1.1.9", "v1.1.10"].map(draw), [[RED, CLEAR], [RED, RED]]);
}

#[test]
fn a_z_index_moves_the_image_and_not_the_visibility() {
    let sketch = Sketch::new("v1.2", 1, 1)
        .layer(json!({}), &[RED])
        .layer(json!({"visible": false}), &[BLUE]);
    assert_eq!(sketch.with_cel(0, 0, "z_index", json!(1)).draw(), [BLUE]);
}

#[test]
fn linked_cels_show_the_first_one_listed() {
    let sketch = Sketch::new("v1.2", 1, 3).layer(json!({"link_sets": [{"cels": [2, 0]}]}), &[RED]);
    let file = sketch.entry(&entry::cel(2, 0), &bytes_of(&[BLUE])).open();
    assert_eq!([0, 1, 2].map(|frame| pixels(&file, frame)), [[BLUE], [RED], [BLUE]]);
}

#[test]
fn a_finished_frame_stands_in_for_a_3d_layer_until_layers_are_chosen() {
    let sketch = Sketch::new("v1.2", 1, 1)
        .layer(json!({}), &[RED])
        .layer(json!({"type": 2, "name": "Cube"}), &[]);
    let warning = sketch.open().outline().warnings[0].clone();
    assert_eq!(warning.to_string(), "layer \"Cube\": its 3D scene is not drawn");
    assert!(warning.affects_picture);

    let file = sketch.entry(&entry::final_image(0), &bytes_of(&[GREEN])).open();
    assert_eq!(pixels(&file, 0), [GREEN]);
    assert!(!file.outline().warnings[0].affects_picture);
    assert_eq!(
        file.draw_with(0, Visibility::default().set(LayerId(1), false)).unwrap().pixels(),
        [RED]
    );
    assert_eq!(bridge(file).1, ["layer \"Cube\": its 3D scene dropped"]);
}

#[test]
fn an_indexed_file_without_a_palette_gets_it_from_its_cels_and_effects_snap_to_it() {
    let invert = effect("Invert", json!({"green": "false"}));
    let dull = Rgba::opaque(10, 10, 200);
    let file = Sketch::new("v1.1.2", 3, 1)
        .with("pxo_version", json!(5))
        .with("color_mode", json!(40))
        .layer(json!({"effects": [invert]}), &[RED, dull, CLEAR])
        .entry(&entry::indices(0, 0), &[5, 2, 0])
        .open();
    assert_eq!(file.outline().palette, [dull, RED]);
    assert_eq!(pixels(&file, 0), [dull, RED, CLEAR]);
}
