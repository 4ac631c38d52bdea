use super::prelude::*;

/// Not yet available
#[derive(clap::Args)]
#[command(hide = true)]
pub(crate) struct Disaster {
    #[command(flatten)]
    options: Options,
}

impl Analysis for Disaster {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, _: &mut Inputs) -> Result<Answer> {
        Err(tailrisk::Error::unusable("this command is not yet available"))
    }
}
