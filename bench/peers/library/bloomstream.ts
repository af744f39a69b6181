import { load, measure } from './workload';

interface Filter {
  m: number;
  add(key: string): void;
  mightContain(key: string): boolean;
}

const { BloomFilter } = load<{
  BloomFilter: { create(options: { capacity: number; fpp: number }): Filter };
}>('./dist/index.js');

measure((capacity, fpp) => {
  const filter = BloomFilter.create({ capacity, fpp });
  return {
    bits: filter.m,
    add: (key) => filter.add(key),
    mightContain: (key) => filter.mightContain(key),
  };
});
