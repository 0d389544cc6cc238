//! A list of tests decided at run time, so that one whose server is absent is reported as skipped.

use std::process::ExitCode;

use anyhow::Result;
use libtest_mimic::{Arguments, Trial};

use crate::server::Binary;

pub struct Suite {
    binaries: Vec<Binary>,
    trials: Vec<Trial>,
}

impl Default for Suite {
    fn default() -> Self {
        Self { binaries: Binary::all(), trials: Vec::new() }
    }
}

impl Suite {
    pub fn test(&mut self, name: &str, body: impl AsyncFnOnce() -> Result<()> + Send + 'static) {
        self.trials.push(Trial::test(name, || {
            let runtime = tokio::runtime::Runtime::new()?;
            runtime.block_on(body()).map_err(|error| format!("{error:#}").into())
        }));
    }

    pub fn skip(&mut self, name: &str, why: &str) {
        let why = format!("SKIPPED: {why}");
        self.trials.push(Trial::test(format!("{name} ({why})"), || Err(why.into())).with_ignored_flag(true));
    }

    /// One test for each real server.
    pub fn live(&mut self, name: &str, body: impl AsyncFn(Binary) -> Result<()> + Clone + Send + 'static) {
        if self.binaries.is_empty() {
            self.skip(&format!("live::{name}"), "no Meilisearch in MEILISEARCH_BINS or on PATH");
        }
        for binary in self.binaries.clone() {
            let body = body.clone();
            self.test(&format!("live::{}::{name}", binary.version), async move || body(binary).await);
        }
    }

    pub fn run(self, most_threads: usize) -> ExitCode {
        let mut arguments = Arguments::from_args();
        arguments.test_threads = Some(arguments.test_threads.unwrap_or(usize::MAX).min(most_threads));
        libtest_mimic::run(&arguments, self.trials).exit_code()
    }
}

/// Adds async functions to a suite under their own names: as they are, or with `live:` once for each real server.
#[macro_export]
macro_rules! register {
    ($suite:expr; $($test:ident),* $(; live: $($live:ident),*)? $(,)?) => {
        let module = module_path!().rsplit("::").next().unwrap_or_default();
        $($suite.test(&format!("{module}::{}", stringify!($test)), $test);)*
        $($($suite.live(&format!("{module}::{}", stringify!($live)), $live);)*)?
    };
}
