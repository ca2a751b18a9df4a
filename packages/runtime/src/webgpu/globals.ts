// The WebGPU types that the public API names. These merge with the full ones, from the DOM library
// or @webgpu/types, and stand in where a project has neither. Shipping @webgpu/types instead would
// clash with the DOM library.
declare global {
  interface GPUBuffer {
    unmap(): void;
  }
  interface GPUCommandEncoder {
    clearBuffer(buffer: GPUBuffer): void;
  }
  interface GPUDevice {
    pushErrorScope(filter: 'validation'): void;
  }
}

export {};
