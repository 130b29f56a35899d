//! A thin layer over wgpu that opens a device, moves buffers and runs compute shaders. Every call
//! blocks until the device has finished.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, mpsc};

use wgpu::util::DeviceExt;
use wgpu::{Buffer, BufferUsages, CommandEncoder};

/// Every compute shader declares this `@workgroup_size`.
const WORKGROUP_SIZE: usize = 64;
/// A dispatch does at most this much work. It takes some tens of milliseconds on a weak GPU, and a
/// desktop's watchdog allows two seconds.
pub(crate) const MAX_DISPATCH_WORK: usize = 1 << 31;
/// A shader's loop runs at most this many steps in one dispatch. Mesa's software device silently
/// ends a loop after 65,535.
pub(crate) const MAX_LOOP_STEPS: usize = 512;
/// The device's error messages can quote a whole shader, so they are cut to this many words.
const MAX_ERROR_WORDS: usize = 60;
const WORD_BYTES: usize = size_of::<u32>();

/// Why the GPU could not do a job.
#[derive(Debug)]
pub(crate) struct GpuError(pub String);

impl<E: std::error::Error> From<E> for GpuError {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

/// The block that every compute shader has at binding 0: room for eight `u32`, then twelve `f32`.
/// Each shader declares a struct that names the ones it uses, in the same order.
pub(crate) struct Uniforms([u32; 20]);

impl Uniforms {
    const INTEGERS: usize = 8;

    pub fn new(integers: &[usize], floats: &[f64]) -> Self {
        let mut words = [0; 20];
        let (integer_words, float_words) = words.split_at_mut(Self::INTEGERS);
        for (word, &value) in integer_words.iter_mut().zip(integers) {
            *word = value as u32;
        }
        for (word, &value) in float_words.iter_mut().zip(floats) {
            *word = (value as f32).to_bits();
        }
        Self(words)
    }
}

pub(crate) struct Gpu {
    pub(super) device: wgpu::Device,
    queue: wgpu::Queue,
    /// The first error that the device reported. wgpu reports errors through callbacks.
    first_error: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Opens the best adapter, even if it runs in software. Returns `None` if there is none.
    pub fn open_any() -> Result<Option<Self>, GpuError> {
        Self::open_if(|_| true)
    }

    /// Opens the best adapter. Returns `None` if there is none, or if it runs in software.
    pub fn open_hardware() -> Result<Option<Self>, GpuError> {
        Self::open_if(|adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu)
    }

    fn open_if(accept: impl FnOnce(&wgpu::Adapter) -> bool) -> Result<Option<Self>, GpuError> {
        with_stderr_silenced(|| match best_adapter() {
            Some(adapter) if accept(&adapter) => Self::from_adapter(&adapter).map(Some),
            _ => Ok(None),
        })
    }

    fn from_adapter(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        let descriptor = wgpu::DeviceDescriptor {
            required_limits: wgpu::Limits::downlevel_defaults(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))?;

        let first_error = Arc::new(OnceLock::new());
        let slot = Arc::clone(&first_error);
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            slot.get_or_init(|| error.to_string());
        }));
        let slot = Arc::clone(&first_error);
        device.set_device_lost_callback(move |_, cause| {
            slot.get_or_init(|| format!("the device was lost: {cause}"));
        });
        Ok(Self {
            device,
            queue,
            first_error,
        })
    }

    /// Fails if the device has reported any error since it was opened.
    fn check_errors(&self) -> Result<(), GpuError> {
        let Some(error) = self.first_error.get() else {
            return Ok(());
        };
        let words: Vec<&str> = error.split_whitespace().take(MAX_ERROR_WORDS).collect();
        Err(GpuError(words.join(" ")))
    }

    fn buffer(&self, bytes: usize, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Makes a storage buffer of 32-bit words, all 0.
    pub fn zeroed_storage(&self, words: usize) -> Buffer {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        self.buffer(WORD_BYTES * words, usage)
    }

    pub fn upload(&self, contents: &[impl bytemuck::Pod], usage: BufferUsages) -> Buffer {
        let descriptor = wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(contents),
            usage,
        };
        self.device.create_buffer_init(&descriptor)
    }

    pub(super) fn compile_shader(&self, wgsl: &str) -> wgpu::ShaderModule {
        let descriptor = wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(wgsl.into()),
        };
        self.device.create_shader_module(descriptor)
    }

    /// Runs the commands that `record` encodes, and waits until they are done.
    fn submit(&self, record: impl FnOnce(&mut CommandEncoder)) -> Result<(), GpuError> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        self.check_errors()
    }

    /// Runs the commands that `record` encodes, which must copy `count` values into the staging
    /// buffer that it is given, and returns those values.
    pub(super) fn download<T: bytemuck::Pod>(
        &self,
        count: usize,
        record: impl FnOnce(&mut CommandEncoder, &Buffer),
    ) -> Result<Vec<T>, GpuError> {
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let staging = self.buffer(count * size_of::<T>(), usage);
        self.submit(|encoder| record(encoder, &staging))?;

        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| {
            // The receiver is gone only if polling failed, and that error is reported instead.
            let _ = sender.send(outcome);
        });
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        receiver.recv()??;
        Ok(bytemuck::cast_slice(&staging.get_mapped_range(..)?).to_vec())
    }

    /// Returns the first words of a storage buffer, and sets the whole buffer to 0.
    pub fn read_and_clear(&self, buffer: &Buffer, words: usize) -> Result<Vec<u32>, GpuError> {
        self.download(words, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, (WORD_BYTES * words) as u64);
            encoder.clear_buffer(buffer, 0, None);
        })
    }

    /// Compiles a compute shader. Its [`Uniforms`] are at binding 0, and `buffers` follow in order.
    pub fn kernel(&self, wgsl: &str, buffers: &[&Buffer]) -> Result<Kernel<'_>, GpuError> {
        let descriptor = wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &self.compile_shader(wgsl),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        };
        let pipeline = self.device.create_compute_pipeline(&descriptor);
        self.check_errors()?;

        let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
        let uniform_buffer = self.buffer(size_of::<Uniforms>(), usage);
        let mut entries = vec![wgpu::BindGroupEntry {
            binding: 0,
            resource: uniform_buffer.as_entire_binding(),
        }];
        for (binding, buffer) in (1..).zip(buffers) {
            entries.push(wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            });
        }
        let bind_group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        self.check_errors()?;
        Ok(Kernel {
            gpu: self,
            pipeline,
            uniform_buffer,
            bind_group,
        })
    }
}

/// A compute shader that is bound to its buffers.
pub(crate) struct Kernel<'a> {
    gpu: &'a Gpu,
    pipeline: wgpu::ComputePipeline,
    uniform_buffer: Buffer,
    bind_group: wgpu::BindGroup,
}

impl Kernel<'_> {
    /// Runs the shader. `invocations` is rounded up to whole workgroups, so the shader must ignore
    /// the extra ones.
    pub fn dispatch(&self, invocations: usize, uniforms: Uniforms) -> Result<(), GpuError> {
        let bytes = bytemuck::cast_slice(&uniforms.0);
        self.gpu.queue.write_buffer(&self.uniform_buffer, 0, bytes);
        self.gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bind_group, &[]);
            pass.dispatch_workgroups(invocations.div_ceil(WORKGROUP_SIZE) as u32, 1, 1);
        })
    }
}

fn best_adapter() -> Option<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        ..Default::default()
    };
    pollster::block_on(wgpu::Instance::new(descriptor).request_adapter(&options)).ok()
}

/// Whether standard error is this program's own to redirect. In a host of the library it is not.
static SILENCES_DRIVERS: AtomicBool = AtomicBool::new(false);

/// From now on, discards what drivers write to standard error as they load.
pub(crate) fn silence_drivers() {
    SILENCES_DRIVERS.store(true, Ordering::Relaxed);
}

/// Runs a job with standard error sent to `/dev/null`, because drivers write to it as they load.
#[cfg(unix)]
fn with_stderr_silenced<T>(job: impl FnOnce() -> T) -> T {
    if !SILENCES_DRIVERS.load(Ordering::Relaxed) {
        return job();
    }
    // Without the lock, a second thread could save the silenced stream and later restore that.
    static LOCK: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _guard = LOCK.lock();
    let original = silence_stderr();
    let result = job();
    if let Some(original) = original {
        // A failure here has nowhere to be reported.
        let _ = rustix::stdio::dup2_stderr(original);
    }
    result
}

/// Returns the original standard error, or `None` if it could not be replaced.
#[cfg(unix)]
fn silence_stderr() -> Option<std::os::fd::OwnedFd> {
    use std::os::fd::AsFd;

    let original = std::io::stderr().as_fd().try_clone_to_owned().ok()?;
    let null = std::fs::File::options()
        .write(true)
        .open("/dev/null")
        .ok()?;
    rustix::stdio::dup2_stderr(null).ok()?;
    Some(original)
}

#[cfg(not(unix))]
fn with_stderr_silenced<T>(job: impl FnOnce() -> T) -> T {
    job()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Formula, Graph, Tape};

    const SIDE: usize = 16;
    const POINTS: usize = SIDE * SIDE;

    /// Evaluates the formula on a square grid of points, at the places that `coordinate` gives.
    const MAIN: &str = "
        @group(0) @binding(0) var<uniform> side: vec4u;
        @group(0) @binding(1) var<storage, read_write> out: array<f32>;

        @compute @workgroup_size(64)
        fn main(@builtin(global_invocation_id) id: vec3u) {
            let x = f32(id.x % side.x) / 4 - 2;
            let y = f32(id.x / side.x) / 4 - 2;
            out[id.x] = formula(vec4f(x, y, 0, 0)).x;
        }";

    const FORMULAS: [&str; 27] = [
        "sin(40*x)",
        "cos(40*x)",
        "tan(x)",
        "asin(x/2)",
        "acos(x/2)",
        "atan(5*x)",
        "atan2(y,x)",
        "sinh(x)*cosh(y)-tanh(x)",
        "exp(x)/ln(y+4)",
        "sqrt(x+2)*sgn(y)",
        "floor(x)+ceil(y)*round(x)",
        "min(x,y)-max(-x,1)",
        "x^y",
        "min(x,1e300)",
        // These overflow on the way, or leave a function's domain. The arctangent tells an
        // infinity's sign, and tells it from NaN.
        "tanh(100*x)",
        "tanh(x/y)",
        "1e6*(sinh(x/1e6)+tanh(y/1e6))",
        "atan(sinh(500*x))+atan(cosh(500*y))",
        "ln(cosh(44.5*x))+ln(abs(sinh(44.5*y)))",
        "atan(exp(500*x))+exp(-1/abs(y))",
        "atan(ln(x))",
        "atan(sqrt(x/y))",
        "atan((1e6*x)^(8*y))",
        "atan(x^(1/y))",
        "atan2(1/x,1/y)",
        "sgn(sqrt(x))+atan(sin(1/y))",
        "mod(x,y)+asin(x)+acos(y)",
    ];

    fn coordinate(index: usize) -> f64 {
        index as f64 / 4.0 - 2.0
    }

    #[test]
    #[ignore = "needs a GPU device"]
    fn every_function_agrees_with_the_scalar_tape() {
        let gpu = Gpu::open_any().unwrap().unwrap();
        for text in FORMULAS {
            let mut graph = Graph::default();
            let scope = [("x", graph.input(0)), ("y", graph.input(1))];
            let formula = Formula::parse(text).unwrap();
            let output = formula.lower(&mut graph, &scope).unwrap();

            let results = gpu.zeroed_storage(POINTS);
            let wgsl = graph.to_wgsl(&[output]) + MAIN;
            let kernel = gpu.kernel(&wgsl, &[&results]).unwrap();
            kernel
                .dispatch(POINTS, Uniforms::new(&[SIDE], &[]))
                .unwrap();
            let words = gpu.read_and_clear(&results, POINTS).unwrap();

            let mut tape = Tape::compile(&graph, [output]);
            for (i, bits) in words.into_iter().enumerate() {
                let found = f64::from(f32::from_bits(bits));
                let [exact] = tape.run([coordinate(i % SIDE), coordinate(i / SIDE)]);
                let is_close = (found - exact).abs() < 2e-5 * exact.abs().max(1.0);
                let neither_is_finite = !exact.is_finite() && !found.is_finite();
                assert!(is_close || neither_is_finite, "{text} at {i}");
            }
        }
    }
}
