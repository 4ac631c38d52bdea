use super::prelude::*;

/// Not yet available
#[derive(clap::Args)]
#[command(hide = true)]
pub(crate) struct Portfolio {
    #[command(flatten)]
    options: Options,
}

impl Analysis for Portfolio {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, _: &mut Inputs) -> Result<Answer> {
        Err(tailrisk::Error::unusable("this command is not yet available"))
    }
}
