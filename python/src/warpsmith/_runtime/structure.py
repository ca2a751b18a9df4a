"""What generated drivers are built on."""

from .backend import Backend, DeviceBackend, Memory, Program
from .errors import (
    ArgumentError,
    CapacityError,
    ClosedError,
    CompileError,
    DeviceError,
    DeviceLimitError,
    DeviceUnavailableError,
    OutOfMemoryError,
    WarpsmithError,
)
from .kernel_loader import KernelCatalog, catalog_in, load_kernels
from .kernel_module import KernelModule, KernelSignature
from .spec import ModuleRequest, Parameter, SpecProblem

__all__ = [
    "ArgumentError",
    "Backend",
    "CapacityError",
    "ClosedError",
    "CompileError",
    "DeviceBackend",
    "DeviceError",
    "DeviceLimitError",
    "DeviceUnavailableError",
    "KernelCatalog",
    "KernelModule",
    "KernelSignature",
    "Memory",
    "ModuleRequest",
    "OutOfMemoryError",
    "Parameter",
    "Program",
    "SpecProblem",
    "WarpsmithError",
    "catalog_in",
    "load_kernels",
]
