import { ensure } from '../base/errors';
import { setKernelModule } from '../wasm/module';

/** For a host that compiles WebAssembly only on import: gives the library `bloomstream/core.wasm`, as a `WebAssembly.Module`. */
export function useKernel(module: object): void {
  ensure(
    module instanceof WebAssembly.Module,
    'useKernel takes bloomstream/core.wasm as a WebAssembly.Module',
  );
  setKernelModule(module);
}
