//! The README's example is `examples/quickstart.rs`, which has its own test.

const EXAMPLE: &str = include_str!("../examples/quickstart.rs");

#[test]
fn the_readme_shows_the_example_as_it_is() {
    let code = EXAMPLE.lines().skip_while(|line| !line.starts_with("use ")).collect::<Vec<_>>().join("\n");
    let code = code.split("\n\n#[test]").next().unwrap();
    let readme = include_str!("../README.md").replace("\r\n", "\n");
    assert!(code.contains("fn main") && readme.contains(&format!("```rust\n{code}\n```")));
}
