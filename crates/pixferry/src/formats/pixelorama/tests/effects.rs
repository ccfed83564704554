//! Effects whose parameters or arithmetic depend on the release.

use super::*;

fn shade(release: &str, shader: &str, parameters: Value, pixels: &[Rgba]) -> Vec<Rgba> {
    let layer = json!({"effects": [effect(shader, parameters)]});
    Sketch::new(release, pixels.len(), 1).layer(layer, pixels).draw()
}

#[test]
fn the_outlines_shape_is_called_pattern_before_1_0_5() {
    let corner = |release, name: &str| {
        let layer = json!({"effects": [effect("OutlineInline", json!({name: "2.0"}))]});
        let sketch = Sketch::new(release, 2, 1).with("size_y", json!(2));
        sketch.layer(layer, &[RED, CLEAR, CLEAR, CLEAR]).draw()[3]
    };
    assert_eq!([corner("v1.0.4", "pattern"), corner("v1.0.4", "brush")], [WHITE, CLEAR]);
    assert_eq!([corner("v1.0.5", "pattern"), corner("v1.0.5", "brush")], [CLEAR, WHITE]);
}

#[test]
fn a_clear_inside_outline_erases_from_1_0_5() {
    let parameters = json!({"inside": "true", "color": "Color(0, 0, 0, 0)"});
    let draw = |release| shade(release, "OutlineInline", parameters.clone(), &[RED]);
    assert_eq!(["v1.0.4", "v1.0.5"].map(draw), [[RED], [CLEAR]]);
}

#[test]
fn any_width_of_outline_is_quick() {
    for (width, expected) in [("1e30", WHITE), ("inf", WHITE), ("nan", CLEAR), ("-3", CLEAR)] {
        let drawn = shade("v1.1", "OutlineInline", json!({"width": width}), &[RED, CLEAR, CLEAR]);
        assert_eq!(drawn, [RED, expected, expected], "{width}");
    }
}

#[test]
fn faint_pixels_palettize_to_clear_from_1_1() {
    let parameters = json!({"palette_texture": texture(&[RED, BLUE])});
    let input = [Rgba::opaque(0, 0, 200), Rgba::new(9, 0, 0, 30)];
    let draw = |release| shade(release, "Palettize", parameters.clone(), &input);
    assert_eq!(["v1.0.5", "v1.1"].map(draw), [[BLUE, RED], [BLUE, CLEAR]]);
}

#[test]
fn the_offsets_scale_is_called_zoom_in_1_1_5() {
    let input = [RED, GREEN, BLUE, WHITE];
    let draw = |release| shade(release, "OffsetPixels", json!({"zoom_amount": "2.0"}), &input);
    assert_eq!(["v1.1.5", "v1.1.6"].map(draw), [[GREEN, GREEN, BLUE, BLUE], input]);
}

#[test]
fn hsv_takes_fractions_before_1_1_10() {
    let half = json!({"hue": "0.5", "value": "-0.2"});
    assert_eq!(shade("v1.1.9", "HSV", half, &[RED]), [Rgba::opaque(0, 204, 204)]);
    let past_the_end = |wraps| json!({"hue": "480", "wrap_overflowing": wraps});
    assert_eq!(shade("v1.1.10", "HSV", past_the_end("true"), &[RED]), [GREEN]);
    assert_eq!(shade("v1.1.10", "HSV", past_the_end("false"), &[RED]), [RED]);
}

#[test]
fn a_tint_multiplies() {
    let parameters = json!({"tint_color": "Color(1, 0.2, 0, 1)", "tint_effect_factor": "1.0", "red_value": "0.4"});
    assert_eq!(
        shade("v1.1", "BrightnessContrast", parameters, &[WHITE]),
        [Rgba::opaque(102, 51, 0)]
    );
}

#[test]
fn a_dictionary_without_types_is_ignored_as_in_the_editor() {
    let draw = |text| shade("v1.2", "Invert", json!(text), &[WHITE]);
    assert_eq!(draw(r#"Dictionary[String, Variant]({"red": false})"#), [RED]);
    assert_eq!(draw(r#"{"red": false}"#), [Rgba::opaque(0, 0, 0)]);
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let effects = json!([
        effect("GaussianBlur", json!({})),
        {"name": "Wobble", "shader_path": "user://shaders/Invert.gdshader"},
        {"name": "Off", "shader_path": "user://off.gdshader", "enabled": false},
    ]);
    let file =
        Sketch::new("v1.2", 1, 1).layer(json!({"name": "Sky", "effects": effects}), &[RED]).open();
    assert_eq!(
        Vec::from_iter(file.outline().warnings.iter().map(ToString::to_string)),
        [
            r#"layer "Sky": the effect "GaussianBlur" is not drawn"#,
            r#"layer "Sky": the user's shader "Wobble" is not drawn"#
        ]
    );
    assert_eq!(pixels(&file, 0), [RED]);
}
