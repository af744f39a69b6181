/** The compiled kernel. */
import wasm from '../../build/kernel.wasm';
import { BloomstreamError } from '../base/errors';

let compiled: WebAssembly.Module | BloomstreamError | undefined;

function compile(): WebAssembly.Module | BloomstreamError {
  try {
    return new WebAssembly.Module(wasm);
  } catch (cause) {
    return new BloomstreamError(
      'this needs WebAssembly with SIMD, which cannot be compiled here; in a page, allow wasm-unsafe-eval, ' +
        'and on an edge host, pass bloomstream/core.wasm to useKernel',
      { cause },
    );
  }
}

export function hasKernel(): boolean {
  return !((compiled ??= compile()) instanceof BloomstreamError);
}

export function kernelModule(): WebAssembly.Module {
  if ((compiled ??= compile()) instanceof BloomstreamError) throw compiled;
  return compiled;
}

export function setKernelModule(module: WebAssembly.Module): void {
  compiled = module;
}
