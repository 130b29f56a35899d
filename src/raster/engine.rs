//! Chooses between the CPU and the GPU, and falls back to the CPU when the GPU fails.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

#[cfg(feature = "gpu")]
use super::gpu::{Gpu, GpuError};
use super::settings::{Backend, PreviewSettings};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// One core does this much work in about a second. A shorter job does not repay opening a GPU.
const GPU_START_UP_WORK: f64 = 2e10;

/// Runs the jobs of one preview, on the GPU if it has a working one and on the CPU otherwise.
#[derive(Default)]
pub(crate) struct ComputeEngine {
    #[cfg(feature = "gpu")]
    gpu: Option<Gpu>,
    /// Whether the user asked for the GPU, which makes its failure an error.
    #[cfg(feature = "gpu")]
    gpu_is_required: bool,
    /// Why the GPU was given up. Once this is set, every job goes to the CPU.
    gpu_failure: OnceLock<String>,
    used_cpu: AtomicBool,
}

impl ComputeEngine {
    /// Makes an engine for a job that only the CPU can do, and warns if the user asked for the GPU.
    pub fn cpu_only(settings: &PreviewSettings, job: &str, monitor: &Monitor<'_>) -> Self {
        if settings.backend == Backend::Gpu {
            monitor.warn(format!("{job} is done on the CPU"));
        }
        Self {
            used_cpu: AtomicBool::new(true),
            ..Self::default()
        }
    }

    /// Opens the GPU if the user asked for it, or left the choice to us and `work` is large.
    pub fn choose(settings: &PreviewSettings, work: f64) -> Result<Self> {
        let repays_gpu = || work > GPU_START_UP_WORK * rayon::current_num_threads() as f64;
        match settings.backend {
            Backend::Gpu => Self::require_gpu(),
            Backend::Auto if repays_gpu() => Ok(Self::prefer_gpu()),
            Backend::Auto | Backend::Cpu => Ok(Self::default()),
        }
    }

    /// Runs a job on the calling thread, and notes that the CPU was used.
    pub(crate) fn on_cpu<T>(&self, job: impl FnOnce() -> T) -> T {
        self.used_cpu.store(true, Ordering::Relaxed);
        job()
    }

    /// Names the back end that finished the work.
    pub fn backend_name(&self) -> &'static str {
        if self.used_cpu.load(Ordering::Relaxed) {
            "cpu"
        } else {
            "gpu"
        }
    }

    pub(super) fn fallback_warning(&self) -> Option<String> {
        let cause = self.gpu_failure.get()?;
        Some(format!("the GPU failed, so the CPU took over: {cause}"))
    }
}

#[cfg(not(feature = "gpu"))]
impl ComputeEngine {
    fn require_gpu() -> Result<Self> {
        Err(gpu_unusable(
            "this program was built without the `gpu` feature",
        ))
    }

    fn prefer_gpu() -> Self {
        Self::default()
    }
}

#[cfg(feature = "gpu")]
impl ComputeEngine {
    fn require_gpu() -> Result<Self> {
        match Gpu::open_any() {
            Ok(Some(gpu)) => Ok(Self {
                gpu: Some(gpu),
                gpu_is_required: true,
                ..Self::default()
            }),
            Ok(None) => Err(gpu_unusable(
                "there is no Vulkan, Metal or DirectX 12 adapter",
            )),
            Err(GpuError(cause)) => Err(gpu_unusable(&cause)),
        }
    }

    /// Accepts only hardware, because a software adapter is slower than our own CPU code.
    fn prefer_gpu() -> Self {
        match Gpu::open_hardware() {
            Ok(gpu) => Self {
                gpu,
                ..Self::default()
            },
            Err(GpuError(cause)) => Self {
                gpu_failure: OnceLock::from(cause),
                ..Self::default()
            },
        }
    }

    /// Runs a job on the GPU. Returns `None` if the caller must do the job on the CPU instead.
    pub(crate) fn on_gpu<T>(
        &self,
        job: impl FnOnce(&Gpu) -> Result<T, GpuError>,
    ) -> Result<Option<T>> {
        let Some(gpu) = &self.gpu else {
            return Ok(None);
        };
        if self.gpu_failure.get().is_some() {
            return Ok(None);
        }
        match job(gpu) {
            Ok(value) => Ok(Some(value)),
            Err(GpuError(cause)) if self.gpu_is_required => Err(gpu_unusable(&cause)),
            Err(GpuError(cause)) => {
                self.gpu_failure.get_or_init(|| cause);
                Ok(None)
            }
        }
    }
}

fn gpu_unusable(cause: &str) -> Error {
    Error::system(format!("cannot use the GPU: {cause}"))
        .with_help("use `--backend auto` or `--backend cpu`")
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;

    fn compile_bad_shader(gpu: &Gpu) -> Result<(), GpuError> {
        gpu.kernel("not a shader", &[])?;
        Ok(())
    }

    #[test]
    #[ignore = "needs a GPU device"]
    fn a_failing_device_is_an_error_only_if_it_was_asked_for() {
        let required = ComputeEngine::require_gpu().unwrap();
        let error = required.on_gpu(compile_bad_shader).unwrap_err();
        assert!(error.message().contains("cannot use the GPU"));

        let optional = ComputeEngine {
            gpu_is_required: false,
            ..ComputeEngine::require_gpu().unwrap()
        };
        assert!(optional.on_gpu(compile_bad_shader).unwrap().is_none());
        let warning = optional.fallback_warning().unwrap();
        assert!(warning.contains("CPU took over"));
    }
}
