//! Chooses between the CPU and the GPU, and falls back from one to the other.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::PreviewSettings;
#[cfg(feature = "gpu")]
use super::gpu::{Fault, Gpu};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// The work that one core does in about a second, which repays the start of a GPU.
const START_UP: f64 = 2e10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Backend {
    Auto,
    Cpu,
    Gpu,
}

#[derive(Default)]
pub(crate) struct ComputeEngine {
    /// With whether it was asked for by name.
    #[cfg(feature = "gpu")]
    gpu: Option<(Gpu, bool)>,
    failure: OnceLock<String>,
    used_cpu: AtomicBool,
}

fn unusable(cause: &str) -> Error {
    Error::system(format!("cannot use the GPU: {cause}"))
        .with_help("use `--backend auto` or `--backend cpu`")
}

impl ComputeEngine {
    /// For a job that only the CPU can do.
    pub fn cpu(settings: &PreviewSettings, job: &str, monitor: &Monitor<'_>) -> Self {
        if settings.backend == Backend::Gpu {
            monitor.warn(format!("{job} is done on the CPU"));
        }
        Self {
            used_cpu: true.into(),
            ..Self::default()
        }
    }

    pub fn choose(settings: &PreviewSettings, work: f64) -> Result<Self> {
        match settings.backend {
            Backend::Gpu => Self::open(true),
            Backend::Auto if work > START_UP * rayon::current_num_threads() as f64 => {
                Self::open(false)
            }
            _ => Ok(Self::default()),
        }
    }

    #[cfg(not(feature = "gpu"))]
    fn open(asked: bool) -> Result<Self> {
        if asked {
            Err(unusable("this program was built without the `gpu` feature"))
        } else {
            Ok(Self::default())
        }
    }

    /// A software adapter is slower than our own CPU code, so it serves only when the GPU is asked for.
    #[cfg(feature = "gpu")]
    fn open(asked: bool) -> Result<Self> {
        match Gpu::open(asked) {
            Ok(None) if asked => Err(unusable("there is no Vulkan, Metal or DirectX 12 adapter")),
            Ok(gpu) => Ok(Self {
                gpu: gpu.map(|gpu| (gpu, asked)),
                ..Self::default()
            }),
            Err(Fault(cause)) if asked => Err(unusable(&cause)),
            Err(Fault(cause)) => Ok(Self {
                failure: cause.into(),
                ..Self::default()
            }),
        }
    }

    /// None if the job is left to the CPU.
    #[cfg(feature = "gpu")]
    pub(crate) fn on_gpu<T>(
        &self,
        job: impl FnOnce(&Gpu) -> Result<T, Fault>,
    ) -> Result<Option<T>> {
        let Some((gpu, asked)) = self.gpu.as_ref().filter(|_| self.failure.get().is_none()) else {
            return Ok(None);
        };
        match job(gpu) {
            Err(Fault(cause)) if *asked => Err(unusable(&cause)),
            outcome => Ok(outcome.map_err(|Fault(cause)| self.failure.set(cause)).ok()),
        }
    }

    pub(crate) fn on_cpu<T>(&self, job: impl FnOnce() -> T) -> T {
        self.used_cpu.store(true, Ordering::Relaxed);
        job()
    }

    /// What finished the job.
    pub fn name(&self) -> &'static str {
        if self.used_cpu.load(Ordering::Relaxed) {
            "cpu"
        } else {
            "gpu"
        }
    }

    pub(crate) fn failure(&self) -> Option<String> {
        self.failure
            .get()
            .map(|cause| format!("the GPU failed, so the CPU took over: {cause}"))
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs a GPU device"]
    fn a_failing_device_is_an_error_only_if_it_was_asked_for() {
        for asked in [true, false] {
            let engine = ComputeEngine {
                gpu: Some((Gpu::open(true).unwrap().unwrap(), asked)),
                ..ComputeEngine::default()
            };
            match engine.on_gpu(|gpu| gpu.kernel("not a shader", &[]).map(|_| ())) {
                Err(error) => assert!(asked && error.message().contains("cannot use the GPU")),
                Ok(outcome) => {
                    assert!(
                        !asked
                            && outcome.is_none()
                            && engine.failure().unwrap().contains("CPU took over")
                    )
                }
            }
        }
    }
}
