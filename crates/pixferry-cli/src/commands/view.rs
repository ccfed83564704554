//! `pixferry view`

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::flags::OpenFlags;
use crate::viewer::{self, Library};
use crate::{Outcome, console};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files and folders
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,

    /// Only print the address; do not open a browser
    #[arg(long)]
    no_open: bool,

    #[command(flatten)]
    open: OpenFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let library = Library::new(self.paths, self.open)?;
        let port = self.port.unwrap_or(0);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}"))?;
        let address = format!("http://{}/", listener.local_addr()?);
        console::lines([&address])?;
        console::note("serving until Ctrl-C");
        if !self.no_open && open::that_detached(&address).is_err() {
            console::caution("warning", "no browser could be started; open the address above");
        }
        viewer::serve(listener, library).map(|()| Outcome::Done)
    }
}
