import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

type Wrapper = (...context: [NodeJS.Require, { exports: unknown }, string, string]) => void;

/** The build sets it for a trial run, at whose end each bundle's compiled code is saved. */
const SAVE_VARIABLE = 'BLOOMSTREAM_SAVE_CODE';

/** Under another Node than the build's there is none, and the source is compiled. */
function savedCode(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** Compiles a bundle of `dist/` that is one function. Each call of the result evaluates its modules afresh. */
export function loadBundle<Exports>(name: string): () => Exports {
  const path = join(__dirname, name);
  const code = `${path}.${process.version}-${process.platform}-${process.arch}.code`;
  const script = new Script(readFileSync(path, 'utf8'), {
    // Saved code keeps this name, wherever the package is then installed.
    filename: `dist/${name}`,
    cachedData: savedCode(code),
  });
  if (process.env[SAVE_VARIABLE])
    process.on('exit', () => writeFileSync(`${code}.${process.pid}`, script.createCachedData()));
  return () => {
    const module = { exports: {} };
    (script.runInThisContext() as Wrapper)(require, module, path, __dirname);
    return module.exports as Exports;
  };
}
