/** Uses all of `bloomstream/core`, in whatever runtime it is given, and returns what came of it. */
export async function useCore(core, url) {
  const { BloomFilter, FilterSet, GrowingFilter, RemoteRibbon, RibbonSet, classicSize } = core;
  const keys = Array.from({ length: 600 }, (_, i) => `k${i}`);
  const found = { size: classicSize(1000, 0.01) };
  for (const format of ['classic', 'blocked', 'spark', 'spark-v1', 'guava', 'hadoop', 'mmh2']) {
    const filter = BloomFilter.create({ capacity: 301, fpp: 0.05, format });
    filter.addMany(keys.slice(0, 300));
    filter.add('clé');
    const set = new FilterSet([['a', BloomFilter.fromBytes(filter.toBytes(), { format })]]);
    found[format] = [
      filter.toBytes().join(),
      FilterSet.fromBytes(set.toBytes()).lookupMany(keys).join(),
    ];
  }
  const growing = GrowingFilter.create({ capacity: 10 });
  found.growing = [
    growing.addManyIfAbsent([...keys, 'k1']),
    GrowingFilter.fromBytes(growing.toBytes()).n,
  ];
  const hosts = BloomFilter.create({ capacity: 9, keyType: 'domain' });
  hosts.add('Bücher.example');
  found.domain = hosts.mightContain('www.xn--bcher-kva.example');

  const remote = await RemoteRibbon.open(url);
  const { files } = await (await fetch(`${url}/ribbon.json`)).json();
  const blobs = ['ribbon.json', ...files.map(({ name }) => name)].map(async (name) =>
    (await fetch(`${url}/${name}`)).blob(),
  );
  const whole = RibbonSet.fromBytes(await new Blob(await Promise.all(blobs)).arrayBuffer());
  return { ...found, remote: await remote.lookupMany(keys), whole: whole.lookupMany(keys) };
}
