//! Options that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};

use crate::model::Settings;

#[derive(Args)]
#[command(next_help_heading = "Reading B")]
pub struct LoadOptions {
    /// Also look here for components and definition files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_folders: Vec<PathBuf>,
    /// Refuse what Atelier B refuses
    #[arg(long)]
    strict: bool,
    /// The value of MAXINT, where NAT and INT end
    #[arg(long, value_name = "N", default_value_t = Settings::default().maxint, value_parser = value_parser!(i64).range(1..))]
    maxint: i64,
    /// The value of MININT, where INT starts
    #[arg(long, value_name = "N", default_value_t = Settings::default().minint, value_parser = value_parser!(i64).range(..=0), allow_negative_numbers = true)]
    minint: i64,
}

impl LoadOptions {
    pub fn settings(&self) -> Settings {
        let Self { strict, maxint, minint, .. } = *self;
        Settings { include_folders: self.include_folders.clone(), strict, maxint, minint }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}
