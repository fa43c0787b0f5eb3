//! Options that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};

use crate::model::{DataInput, Settings};
use crate::source::Diagnostic;
use crate::station::{Station, read_data};

#[derive(Args)]
#[command(next_help_heading = "Reading B")]
pub struct LoadOptions {
    /// Also look here for components and definition files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_folders: Vec<PathBuf>,
    /// Refuse what Atelier B refuses
    #[arg(long)]
    strict: bool,
    /// The value of MAXINT, where NAT and INT end [default: 2147483647]
    #[arg(long, value_name = "N", value_parser = value_parser!(i64).range(1..))]
    pub maxint: Option<i64>,
    /// The value of MININT, where INT starts [default: -2147483647]
    #[arg(long, value_name = "N", value_parser = value_parser!(i64).range(..=0), allow_negative_numbers = true)]
    pub minint: Option<i64>,
}

impl LoadOptions {
    pub fn settings(&self) -> Settings {
        let usual = Settings::default();
        Settings {
            include_folders: self.include_folders.clone(),
            strict: self.strict,
            maxint: self.maxint.unwrap_or(usual.maxint),
            minint: self.minint.unwrap_or(usual.minint),
        }
    }
}

#[derive(Args, Clone, Default)]
pub struct DataOptions {
    /// The sets and constants: a machine; tables (CSV, XLSX, ODS, or a TOML mapping); or a railML plan and its control table
    #[arg(long = "data", value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

#[derive(Default)]
pub struct Given {
    pub input: Option<DataInput>,
    /// If the data is a track plan.
    pub station: Option<Station>,
}

impl DataOptions {
    /// `None` if it adds an error to the diagnostics.
    pub fn read(&self, diagnostics: &mut Vec<Diagnostic>) -> Option<Given> {
        if self.files.is_empty() {
            return Some(Given::default());
        }
        read_data(&self.files, diagnostics).map(|(input, station)| Given { input: Some(input), station })
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}
