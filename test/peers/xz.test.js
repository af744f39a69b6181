import { runPeer } from '../support/python';
import { CLI, Sandbox } from '../support/sandbox';

test("liblzma's files are read, with every check and context size", async () => {
  const box = new Sandbox();
  const files = await runPeer(box, 'xz_files.py');
  expect(files).toHaveLength(4);
  for (const file of files)
    await box.shell(`node '${CLI}' dedupe ${file} -q -p 1e-12 | cmp - text`);
});
