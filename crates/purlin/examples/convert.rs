//! A converter: `cargo run --example convert -- IN OUT`. It prints all that was guessed or lost on
//! the way.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, from, to] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("it needs IN and OUT".into());
    };
    let (model, read) = purlin::Model::open(from)?;
    read.iter()
        .chain(&model.save(to)?)
        .for_each(|finding| eprintln!("{finding}"));
    Ok(())
}
