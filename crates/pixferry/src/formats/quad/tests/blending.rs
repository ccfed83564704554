//! Every equation, factor and logic operation, against values worked out from the specification.

use super::*;

/// In fifths, the source is (4, 2, 1, 3), the destination (1, 3, 5, 4) and the constant (2, 5, 0, 1).
const SOURCE: &str = "#cc663399";
const DESTINATION: &str = "#3399ffcc";
const CONSTANT: &str = "#66ff0033";

fn blended(blend: Value) -> [u8; 4] {
    let layer = |color: &str, id: i32| json!({"dstquad": rect(0, 0, 1, 1), "fogquad": color, "blend_id": id});
    let json = json!({
        "keyframe": [{"layer": [layer(DESTINATION, -1), layer(SOURCE, 0)]}],
        "blend": [with(blend, json!({"color": CONSTANT}))],
    });
    draw(&json, &[], raw()).pixels()[0].into()
}

#[test]
fn equations_combine_the_weighted_colours() {
    // The source at 3/5 is (122.4, 61.2, 30.6, 91.8); the destination at 2/5 is (20.4, 61.2, 102, 81.6).
    for (equation, expected) in [
        ("FUNC_ADD", [143, 122, 133, 173]),
        ("FUNC_SUBTRACT", [102, 0, 0, 10]),
        ("func_reverse_subtract", [0, 0, 71, 0]),
        ("MIN", [51, 102, 51, 153]),
        ("MAX", [204, 153, 255, 204]),
    ] {
        let mode = [equation, "SRC_ALPHA", "ONE_MINUS_SRC_ALPHA"];
        assert_eq!(blended(json!({"mode_rgb": mode})), expected, "{equation}");
    }
}

#[test]
fn factors_weigh_the_source_and_the_destination() {
    for (factor, fifths) in [
        ("ZERO", [0, 0, 0, 0]),
        ("ONE", [5, 5, 5, 5]),
        ("SRC_COLOR", [4, 2, 1, 3]),
        ("ONE_MINUS_SRC_COLOR", [1, 3, 4, 2]),
        ("SRC_ALPHA", [3, 3, 3, 3]),
        ("ONE_MINUS_SRC_ALPHA", [2, 2, 2, 2]),
        ("DST_COLOR", [1, 3, 5, 4]),
        ("ONE_MINUS_DST_COLOR", [4, 2, 0, 1]),
        ("DST_ALPHA", [4, 4, 4, 4]),
        ("ONE_MINUS_DST_ALPHA", [1, 1, 1, 1]),
        ("CONSTANT_COLOR", [2, 5, 0, 1]),
        ("ONE_MINUS_CONSTANT_COLOR", [3, 0, 5, 4]),
        ("CONSTANT_ALPHA", [1, 1, 1, 1]),
        ("ONE_MINUS_CONSTANT_ALPHA", [4, 4, 4, 4]),
        ("SRC_ALPHA_SATURATE", [1, 1, 1, 5]),
    ] {
        let weighed =
            |color: [u32; 4]| [0, 1, 2, 3].map(|at| ((color[at] * fifths[at] + 2) / 5) as u8);
        let mode = |source, destination| json!({"mode_rgb": ["FUNC_ADD", source, destination]});
        assert_eq!(blended(mode(factor, "ZERO")), weighed([204, 102, 51, 153]), "source {factor}");
        assert_eq!(
            blended(mode("ZERO", factor)),
            weighed([51, 153, 255, 204]),
            "destination {factor}"
        );
    }
}

#[test]
fn logic_operations_work_on_bytes() {
    // Alpha has every pairing of bits: the source is 0x99 there and the destination 0xcc.
    for (operation, expected) in [
        ("CLEAR", [0x00, 0x00, 0x00, 0x00]),
        ("SET", [0xff, 0xff, 0xff, 0xff]),
        ("COPY", [0xcc, 0x66, 0x33, 0x99]),
        ("COPY_INVERTED", [0x33, 0x99, 0xcc, 0x66]),
        ("NOOP", [0x33, 0x99, 0xff, 0xcc]),
        ("INVERT", [0xcc, 0x66, 0x00, 0x33]),
        ("AND", [0x00, 0x00, 0x33, 0x88]),
        ("NAND", [0xff, 0xff, 0xcc, 0x77]),
        ("OR", [0xff, 0xff, 0xff, 0xdd]),
        ("NOR", [0x00, 0x00, 0x00, 0x22]),
        ("XOR", [0xff, 0xff, 0xcc, 0x55]),
        ("EQUIV", [0x00, 0x00, 0x33, 0xaa]),
        ("AND_REVERSE", [0xcc, 0x66, 0x00, 0x11]),
        ("AND_INVERTED", [0x33, 0x99, 0xcc, 0x44]),
        ("OR_REVERSE", [0xcc, 0x66, 0x33, 0xbb]),
        ("or_inverted", [0x33, 0x99, 0xff, 0xee]),
    ] {
        assert_eq!(blended(json!({"logic_op": operation})), expected, "{operation}");
    }
}

#[test]
fn channels_can_have_operations_of_their_own() {
    assert_eq!(blended(json!({"logic_op": ["COPY", "SET"]})), [0xcc, 0x66, 0x33, 0xff]);
    assert_eq!(
        blended(json!({"logic_op": ["NOOP", "CLEAR", "COPY", "XOR"]})),
        [0x33, 0, 0x33, 0x55]
    );
    let modes =
        json!({"mode_rgb": ["FUNC_ADD", "ONE", "ZERO"], "mode_alpha": ["MAX", "ONE", "ONE"]});
    assert_eq!(blended(with(modes, json!({"logic_op": "BOGUS"}))), [0xcc, 0x66, 0x33, 0xcc]);
}

#[test]
fn a_layer_with_an_invalid_blend_is_skipped() {
    assert_eq!(
        blended(json!({"mode_rgb": ["FUNC_ADD", "BOGUS", "ONE"]})),
        [0x33, 0x99, 0xff, 0xcc]
    );
}

#[test]
fn the_default_picture_has_straight_alpha() {
    let alone = |color: &str, blend_id: i32, options| {
        let json = json!({
            "keyframe": [{"layer": [{"dstquad": rect(0, 0, 1, 1), "fogquad": color, "blend_id": blend_id}]}],
            "blend": [normal(), {"mode_rgb": ["FUNC_ADD", "ONE", "ONE"]}],
        });
        draw(&json, &[], options).pixels()[0].to_string()
    };
    assert_eq!(alone("#ff808080", 0, raw()), "#80404080");
    assert_eq!(alone("#ff808080", 0, Options::default()), "#ff808080");
    assert_eq!(alone("#ff808003", -1, Options::default()), "#ff808003");
    assert_eq!(alone("#66330000", 1, Options::default()), "#ff800066", "added light survives");
}
