//! The recipe in the manual, run as it is written there, in a real repository.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{Scratch, ferry, repository};

fn shell(scratch: &Scratch, script: &str) -> String {
    let binary = Path::new(env!("CARGO_BIN_EXE_pixferry"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command
        .args(["-ec", script])
        .current_dir(scratch.path(""))
        .env_clear()
        .env("PATH", path)
        .env("GIT_CONFIG_NOSYSTEM", "1");
    let output = command.output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn git_shows_what_changed_in_a_sprite() {
    let manual = std::fs::read_to_string(repository().join("docs/recipes.md")).unwrap();
    let recipe = manual
        .split("```sh\n")
        .map(|block| block.split("```").next().unwrap())
        .find(|block| block.contains("textconv"));
    let scratch = Scratch::new();
    ferry().save(scratch.path("ferry.aseprite")).unwrap();
    shell(
        &scratch,
        "git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm first",
    );
    shell(&scratch, recipe.unwrap());

    let mut document = ferry();
    document.layers[1].name = "Terns".into();
    document.save(scratch.path("ferry.aseprite")).unwrap();
    let patch = shell(&scratch, "git diff");
    let has_line = |sign: char, name: &str| {
        patch.lines().any(|line| line.starts_with(sign) && line.contains(name))
    };
    assert!(has_line('-', "Gulls") && has_line('+', "Terns"), "{patch}");
    assert_eq!(
        shell(&scratch, "git difftool -y -t pixferry"),
        "layer \"Terns\": renamed from \"Gulls\"\n"
    );
}
